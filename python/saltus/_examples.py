"""The example models that come with the package."""

from pathlib import Path

from saltus._errors import ModelError


def example(name: str) -> Path:
    """The path of an example model, such as "bank". The error for an unknown name lists them all."""
    models = {path.stem: path for path in sorted((Path(__file__).parent / "examples").glob("*.yaml"))}
    if (found := models.get(str(name).removesuffix(".yaml"))) is None:
        raise ModelError(f"there is no example {name!r}; there are {', '.join(models)}")
    return found
