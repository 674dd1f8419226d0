"""A known profile, written in random combinations of forms, is read as that profile or refused."""

import gzip
import random
import re

import numpy as np
import pytest

from lrsweep import InputError, read_profile

SIZES = {"m": 1, "mm": 1e-3, "um": 1e-6, "µm": 1e-6, "nm": 1e-9, "ft": 0.3048}
IN_HEADINGS = ["{} ({})", "{} [{}]", "{}/{}", "{} in {}", "{}_{}"]
IN_LINES = ["{} unit: {}", "{} Units = {}", "# {}_unit {}", "unit of {}: {}", "{} axis in {}"]
CHATTER = [
    "Scan 12",
    "No correction applied",
    "Height profile",
    "# a comment",
    "",
    "Length: 1500.0 um",
    "2024-01-05 10:00",
]
MARKS = ["", "NaN", "No Data", "#N/A", "-32767", "65535", "-999.25", "-9999.9"]


def _unit_forms(rng, names, units):
    """Lines above the heading, the heading's rows, and what follows each number."""
    where, plain = rng.choice(["heading", "row", "lines", "list", "cells", "factor"]), ["", ""]
    if where == "heading":
        form = rng.choice(IN_HEADINGS)
        datum = " a.s.l." * (units[1] == "m" and "(" in form and names[1] != "depth")
        return [], [[form.format(names[0], units[0]), form.format(names[1], units[1] + datum)]], plain
    if where == "factor":
        powers = [
            f"{rng.choice(['1e', '10^'])}{np.log10(SIZES[unit]):.0f} m" if unit != "ft" else unit for unit in units
        ]
        return [], [[f"{name} ({power})" for name, power in zip(names, powers, strict=True)]], plain
    if where == "row":
        return [], [names, [rng.choice(["[{}]", "{}"]).format(unit) for unit in units]], plain
    heading = [names] if names[1] == "depth" or rng.random() < 0.5 else []
    if where == "cells":
        return [], heading, [rng.choice(["", " "]) + unit for unit in units]
    if where == "list":
        return [f"Units: x = {units[0]}, z = {units[1]}"], heading, plain
    form = rng.choice(IN_LINES)
    return (
        rng.sample([form.format(axis, unit) for axis, unit in zip(rng.choice(["xz", "XZ"]), units, strict=True)], 2),
        heading,
        plain,
    )


def _written(rng):
    """The text, the reader's options, and the true positions and heights in metres."""
    size, step, level = rng.choice([16, 23, 60]), rng.choice([0.5, 1, 2.5]), rng.choice([3, 250])
    x, height = step * np.arange(size), level + np.round(np.sin(0.5 * np.arange(size) + rng.random()), 3)
    names = [rng.choice(["x", "distance", "Position"]), rng.choice(["z", "Height", "elevation", "depth"])]
    units = [rng.choice(list(SIZES)) for _ in names]
    units[1] = "m" if units == ["nm", "ft"] else units[1]  # which would be nautical miles
    truth = x * SIZES[units[0]], height * SIZES[units[1]] * (-1 if names[1] == "depth" else 1)
    above, head, suffixes = _unit_forms(rng, names, units)
    delimiter, decimal = rng.choice([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("  ", ".")])
    rows = [
        [f"{value:g}".replace(".", decimal) + suffix for value, suffix in zip(row, suffixes, strict=True)]
        for row in zip(x, height, strict=True)
    ]
    if rng.random() < 0.4:
        rows[rng.randrange(3, size - 3)][1] = (mark := rng.choice(MARKS)).replace(".", decimal)
        above += [f"# no data value: {mark}"] * (rng.random() < 0.5)
    options, layout = {}, rng.choice(["plain", "plain", "swapped", "index", "heights", "paired", "track", "note"])
    if layout == "heights":
        head, rows, options = [row[1:] for row in head], [row[1:] for row in rows], {"spacing": f"{truth[0][1]:.12g}m"}
    elif layout == "swapped" and head:
        head, rows = ([row[::-1] for row in part] for part in (head, rows))
    elif layout == "index":
        head = [[name, *row] for name, row in zip([rng.choice(["No", "index"]), "-"], head, strict=False)]
        rows = [[str(number + 1), *row] for number, row in enumerate(rows)]
    elif layout in ("paired", "track") and len(head) == 1:
        others = (
            ["x", "y"]
            if layout == "track"
            else [name.replace(word, f"{word}1", 1) for name, word in zip(head[0], names, strict=True)]
        )
        head, options = [[*others, *head[0]]], {"column": 3}
        rows = [[f"{3 * number}{suffixes[0]}", f"{number**2}{suffixes[1]}", *row] for number, row in enumerate(rows)]
    elif layout == "note" and delimiter != "  ":
        head = [[*row, name] for name, row in zip(["note", ""], head, strict=False)]
        rows = [[*row, rng.choice(["fine", "no", '"two\nlines"', ""])] for row in rows]
    if layout != "heights" and rng.random() < 0.2:
        rows.reverse()
    numbers = rng.choice([[], [], [str(size)], [f"{step:g}", str(size)]])
    above = [*rng.sample(CHATTER, rng.randrange(3)), *above, *numbers]
    lines = [*above, *map(delimiter.join, [*head, *rows]), *["End of scan"] * rng.randrange(2)]
    return rng.choice(["\n", "\r\n"]).join(lines), options, truth


@pytest.mark.slow
def test_the_profile_or_a_refusal_and_never_another(tmp_path):
    path, refused, trials = tmp_path / "profile.csv", 0, 1000
    for seed in range(trials):
        text, options, (x, height) = _written(rng := random.Random(seed))
        data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        path.write_bytes(gzip.compress(data) if rng.random() < 0.1 else data)
        try:
            surface = read_profile(path, detrend=False, **options)
        except InputError:
            refused += 1
            continue
        story = f"seed {seed}: {surface.notes}\n{text[:300]}"
        if re.search(
            "1 row without a position|lacks a cell", str(surface.notes)
        ):  # where spaces hide which cell is the empty one
            is_kept = np.abs(x[:, None] - surface.x).min(axis=1) < 1e-9 * x[-1]
            x, height = x[is_kept], height[is_kept]
        assert surface.x.size == x.size, story
        np.testing.assert_allclose(surface.x, x, atol=1e-9 * x[-1], err_msg=story)
        is_off = np.abs(surface.height - height) > 1e-9 * np.abs(height)
        assert is_off.sum() <= ("filled 1 " in str(surface.notes)), story
        for at in np.flatnonzero(is_off):
            assert (
                abs(surface.height[at] - height[[at - 1, at + 1]].mean())
                <= abs(height[at + 1] - height[at - 1]) / 2 + 1e-12
            ), story
    assert refused < 0.2 * trials  # so that refusing everything would not pass
