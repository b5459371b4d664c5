import doctest

import pytest
from conftest import FIXTURES


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_documented_examples_pass_doctest(page, tmp_path, monkeypatch):
    (tmp_path / "fixtures").symlink_to(FIXTURES)
    monkeypatch.chdir(tmp_path)
    # doctest ends an example at a blank line, so replace the code fences by blank lines.
    text = (FIXTURES.parent / page).read_text().replace("```", "\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed
