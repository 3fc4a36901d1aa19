"""How a result shows itself in Python and in a notebook."""

from html import escape
from typing import TYPE_CHECKING

from mio_cca.core import formats

if TYPE_CHECKING:
    from mio_cca.core.result import Result


def _headline(result: "Result") -> str:
    parts = [f"value {formats.value(result.value)}"]
    if result.bound is not None:
        parts.append(f"bound {formats.bound(result.bound)}")
    if result.gap is not None:
        parts.append(f"gap {formats.gap(result.gap)}")
    parts.append(f"{formats.seconds(result.seconds)} s")
    return f"{result.status} by {result.solver}: {', '.join(parts)}"


def as_text(result: "Result") -> str:
    lines = [_headline(result)]
    if result.value is not None and result.names:
        table = result.weights_table()
        table["variable"] = table["variable"].map(formats.visible)
        lines.append(table.to_string(index=False, float_format=formats.weight))
    return "\n".join([*lines, *(f"Note: {formats.visible(note)}" for note in result.notes)])


def as_html(result: "Result") -> str:
    parts = [f"<p><b>{escape(_headline(result))}</b></p>"]
    if result.value is not None and result.names:
        parts.append(result.weights_table().to_html(index=False, float_format=formats.weight))
    parts += [f"<p>{escape(note)}</p>" for note in result.notes]
    # The classes keep MathJax from reading a name such as a$b$ as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
