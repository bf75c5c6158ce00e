"""What the user says about a table's layout."""

from dataclasses import dataclass

from coincide._base.errors import CoincideError, unknown

# The options that each shape takes.
SHAPES = {
    "long": ("basket", "item"),
    "lists": ("field", "sep", "id"),
    "matrix": ("fields", "id", "threshold", "transpose"),
    "survey": ("fields", "id", "sep", "answers"),
}


@dataclass(frozen=True)
class Layout:
    """None means not given."""

    shape: str | None = None
    basket: str | None = None
    item: str | None = None
    field: str | None = None
    fields: list[str] | None = None
    sep: str | None = None
    id: str | None = None
    threshold: float | None = None
    transpose: bool | None = None
    answers: list[str] | None = None

    def possible_shapes(self) -> list[str]:
        """The shapes that take every option given."""
        if self.shape is not None and self.shape not in SHAPES:
            raise unknown("shape", self.shape, SHAPES)
        given = [name for name, value in vars(self).items() if value is not None and name != "shape"]
        fitting = [shape for shape, taken in SHAPES.items() if self.shape in (None, shape) and set(given) <= set(taken)]
        if not fitting:
            takes = "; ".join(f"{shape} takes --{', --'.join(taken)}" for shape, taken in SHAPES.items())
            said = ", ".join([*([f"--shape {self.shape}"] if self.shape else []), *(f"--{name}" for name in given)])
            raise CoincideError(f"These do not go together: {said}. Of the shapes, {takes}.")
        return fitting
