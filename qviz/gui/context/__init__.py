"""What every feature of the window may use: the run, commands, the banner, pages and docks."""
