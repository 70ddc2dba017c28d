import pytest

import qviz


@pytest.mark.parametrize(
    "line",
    [
        "run",
        "trace",
        "validate",
        "sweep --vary x=1,2",
        "compare --a x=1 --b x=2",
        "solve --for x --target box.q.blocking<0.1",
        "render --out never.png",
    ],
)
def test_commands_need_consent(qviz_command, coded, line):
    command, *flags = line.split()
    ended = qviz_command(command, coded[0], *flags)
    assert ended.status == 2
    assert "code.py. If you trust it, add --allow-python" in ended.err
    assert "--allow-python" in qviz_command(command, "--help").out
    assert not coded[1].exists()


def test_code_runs_only_once_it_is_allowed(qviz_command, coded):
    path, ran = coded
    assert "Python code" in qviz_command("theory", path).out
    for use in (qviz.Simulation, lambda model: qviz.sweep(model, {"x": [1, 2]})):
        with pytest.raises(qviz.ModelError, match="allow_python=True"):
            use(qviz.load(path).with_settings({"x": 2}))
    assert not ran.exists()
    assert qviz_command("run", path, "--allow-python").status == 0
    assert ran.exists()
    assert qviz.load(path).unconsented, "consent is not remembered from one load to the next"
