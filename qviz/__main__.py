from qviz.cli import main

main()
