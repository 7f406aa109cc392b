import runpy
from pathlib import Path


def test_the_reference_page_is_what_the_contracts_generate():
    script = runpy.run_path(str(Path(__file__).parents[1] / "docs/build_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["render"](), "run python docs/build_reference.py"
