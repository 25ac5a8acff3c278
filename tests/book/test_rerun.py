import pytest


def test_rerun_uses_the_new_value(tiny):
    tiny.run("rerun", "tiny", "factor=1/2")
    assert "The scaled rate is 0.125," in tiny.read("_build/rerun/tiny.ipynb")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tiny", "facter=3"], "no parameter 'facter'. Did you mean 'factor'?"),
        (["tinny"], "no chapter 'tinny'. Did you mean 'tiny'?"),
        (["book/papers/tiny.py", "factor"], "NAME=VALUE"),
        (["tiny", "factor=0,3"], "needs a value like 2"),
    ],
)
def test_rerun_refuses_a_mistake(tiny, arguments, message):
    done = tiny.python("-m", "tools.rerun", *arguments)
    assert done.returncode == 2
    assert message in done.stderr
