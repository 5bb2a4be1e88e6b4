"""The C library's reference, from the comments of its public headers.

A comment describes the declarations under it, down to the next blank line or comment. A member has
such a comment, or one after it, or is named in its type's. A function's comment names each argument
whose type does not say what it is, unless the first comment of kerrnit.h has that in backticks.
"""

import re
import textwrap
from collections.abc import Iterator
from graphlib import TopologicalSorter
from pathlib import Path

from .page import ROOT, Page, sentence

COMMENT = r"/\*(?:(?!\*/).)*\*/"
TOP_LEVEL = re.compile(
    rf"(?P<comment>{COMMENT})|(?P<gap>\n\n)"
    rf"|^(?P<code>#define KERRNIT_(?!API\b)\w+ [^\n]+"
    rf"|(?:typedef|enum|KERRNIT_API)(?:{COMMENT}|[^;{{]|\{{(?:{COMMENT}|[^}}])*\}})*;)",
    re.DOTALL | re.MULTILINE,
)
SECTION = re.compile(r"---- (.*?) ----(.*)", re.DOTALL)


def comment_text(comment: str) -> str:
    lines = comment.strip().removeprefix("/*").removesuffix("*/").strip().split("\n")
    return "\n".join([lines[0], textwrap.dedent("\n".join(lines[1:]))]).strip()


def bare(code: str) -> str:
    return re.sub(COMMENT, "", code, flags=re.DOTALL)


def declared_names(declaration: str) -> list[str]:
    """Of `double a, *b`, `int c[2]`, `bool (*d)(void *)` or `E = 1`."""
    if pointer := re.search(r"\(\*(\w+)\)", declaration):
        return [pointer[1]]
    declarators = re.sub(r"\[.*?\]|=.*", "", declaration).split(",")
    return [words[-1] for one in declarators if (words := re.findall(r"\w+", one))]


def members(body: str, separator: str) -> Iterator[tuple[str, str, str]]:
    """Each declaration in a struct or an enum, with the comment above it and the one after it."""
    pattern = rf"({COMMENT})|(\n\n)|(\w[^{separator}/]*){separator}?[ ]*({COMMENT})?"
    above = ""
    for comment, gap, declaration, after in re.findall(pattern, body, re.DOTALL):
        if comment or gap:
            above = comment_text(comment)
        else:
            yield declaration.strip(), above, comment_text(after)


def mentions(text: str, name: str) -> bool:
    """The word "a" is too common to count without backticks."""
    return f"`{name}`" in text or (name != "a" and bool(re.search(rf"\b{name}\b", text)))


def add_members(page: Page, name: str, code: str, comment: str) -> None:
    """They are shown as the header has them, so this only looks for gaps."""
    body = code[code.index("{") + 1 : code.rindex("}")]
    for declaration, above, after in members(body, ";" if "struct" in code[:16] else ","):
        own = re.sub(r"\[.*?\]", "", above + after).strip()  # a default alone is no description
        for member in declared_names(declaration):
            if not (own or mentions(comment, member)):
                page.undescribed.append(f"{name}: {member}")


def add_arguments(page: Page, name: str, code: str, comment: str, shared: list[str]) -> None:
    for argument in bare(code)[code.rindex("(") + 1 : code.rindex(")")].split(","):
        (word,) = declared_names(argument)
        if not ("kerrnit_" in argument or word in ("void", *shared) or mentions(comment, word)):
            page.undescribed.append(f"{name}: {word}")


def name_of(code: str) -> str:
    """A type's or a function's, or else that of the first constant."""
    code = bare(code)
    found = re.search(r"(kerrnit_\w+)\)?\(", code.split("{")[0])
    found = found or re.search(r"(\w+);$", code) or re.search(r"(KERRNIT_\w+)", code)
    assert found, code
    return found[1]


def add_group(page: Page, comment: str, group: list[str], shared: list[str]) -> None:
    names = [name_of(code) for code in group]
    page.heading(4, ", ".join(f"`{name}`" for name in names), names[0])
    page.description(", ".join(names), comment)
    shown = (re.sub(r"\n {12}(?= {4})", "\n", code) if "{" not in code else code for code in group)
    page.code("\n".join(shown).replace("KERRNIT_API ", ""), "c")
    for name, code in zip(names, group, strict=True):
        if "{" in bare(code) and code.startswith("typedef"):
            add_members(page, name, code, comment)
        elif code.endswith(");"):
            add_arguments(page, name, code, comment, shared)


def add_header(page: Page, header: Path, shared: list[str]) -> None:
    page.heading(2, f"`{header.name}`")
    comment, group = "", list[str]()
    for token in TOP_LEVEL.finditer(header.read_text() + "\n\n"):
        if token["code"]:
            group.append(token["code"])
            continue
        if group:
            add_group(page, comment, group, shared)
        elif section := SECTION.match(comment):
            page.heading(3, sentence(section[1]))
            page.text(textwrap.dedent(section[2]))
        else:
            page.text(comment)
        comment, group = comment_text(token["comment"] or ""), []


def in_reading_order(folder: Path) -> Iterator[Path]:
    """kerrnit.h, and then each of its parts after those that it includes."""
    parts = {
        path.name: re.findall(r"#include <kerrnit/(.+)>", path.read_text())
        for path in sorted(folder.glob("kerrnit/*.h"))
    }
    yield folder / "kerrnit.h"
    yield from (folder / "kerrnit" / name for name in TopologicalSorter(parts).static_order())


def page(folder: Path = ROOT / "common" / "include") -> Page:
    result = Page()
    shared = re.findall(r"`(\w+)`", (folder / "kerrnit.h").read_text().split("*/")[0])
    for header in in_reading_order(folder):
        add_header(result, header, shared)
    return result
