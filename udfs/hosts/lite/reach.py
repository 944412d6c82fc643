"""The part of our source that a cell's call can reach, which is all that a Lite workbook carries.

Starting from one function, a definition is reached if reached code names it. So is a method, as an
attribute of any object, and a message, by its finding's code. A cell has no files, and Lite has few
libraries, so the search stops at an import that would fail, and at a function that takes a path or returns
another library's type, such as a DataFrame.
"""

import ast
import builtins
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib.util import find_spec, resolve_name
from itertools import accumulate
from pathlib import Path

_STRING = r'"""(?:[^\\]|\\.)*?"""|' r"'''(?:[^\\]|\\.)*?'''|" r'"(?:[^"\\]|\\.)*"|' r"'(?:[^'\\]|\\.)*'"
_PIECE = re.compile(
    rf"(?P<gap>(?:\s|\\\n|#[^\n]*)+)|(?P<code>{_STRING}|[^\s\\#\"']+)",
    re.DOTALL,
)
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_INDENT = 4

Cut = tuple[int, int, bytes]


def shrunk(source: str) -> str:
    """Return the source without docstrings, comments, signatures' types and spaces."""
    text, pieces, position = source.encode(), [], 0
    starts = [0, *accumulate(map(len, text.splitlines(keepends=True)))]
    for start, end, replacement in sorted(_cuts(ast.parse(source), text, starts)):
        pieces += [text[position:start], replacement]
        position = end
    return _without_spaces(b"".join([*pieces, text[position:]]).decode())


def _cuts(tree: ast.Module, text: bytes, starts: list[int]) -> Iterator[Cut]:
    def span(node: ast.expr | ast.stmt) -> tuple[int, int]:
        end = starts[(node.end_lineno or 0) - 1] + (node.end_col_offset or 0)
        return starts[node.lineno - 1] + node.col_offset, end

    def annotation(node: ast.expr, mark: bytes) -> Cut:
        start, end = span(node)
        start_of_mark = text.rindex(mark, 0, start)
        for _ in range(text.count(b"(", start_of_mark, start)):
            end = text.index(b")", end) + 1
        return start_of_mark, end, b""

    for node in statements_in(tree):
        if isinstance(node, (ast.Module, ast.ClassDef, *_FUNCTIONS)) and ast.get_docstring(node, clean=False):
            yield *span(node.body[0]), b"" if node.body[1:] else b"pass"
        # singledispatch reads the types of what is registered with it. A class's fields keep theirs too.
        if isinstance(node, _FUNCTIONS) and not any(map(_registers, node.decorator_list)):
            for argument in ast.iter_child_nodes(node.args):
                if isinstance(argument, ast.arg) and argument.annotation:
                    yield annotation(argument.annotation, b":")
            if node.returns:
                yield annotation(node.returns, b"->")


def statements_in(parent: ast.AST) -> Iterator[ast.AST]:
    """Yield a node and every statement in it. This is far quicker than `ast.walk`."""
    yield parent
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for node in getattr(parent, block, ()):
            yield from statements_in(node)


def _registers(decorator: ast.expr) -> bool:
    return isinstance(decorator, ast.Attribute) and decorator.attr == "register"


def _without_spaces(source: str) -> str:
    output: list[str] = []
    gap, depth = "", 0
    for piece in _PIECE.finditer(source):
        if piece["gap"]:
            gap = piece["gap"].replace("\\\n", " ")
            continue
        code = piece["code"]
        if output and "\n" in gap and not depth:
            output.append("\n" + " " * (len(gap.rpartition("\n")[2]) // _INDENT))
        elif output and gap and _is_wordlike(output[-1][-1]) and _is_wordlike(code[0]):
            output.append(" ")
        if code[0] not in "\"'":
            depth += sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        output.append(code)
        gap = ""
    return "".join(output)


def _is_wordlike(character: str) -> bool:
    return character.isalnum() or character in "_\"'."


OUR_PACKAGES = ("srgm_xl", "srgm_udfs")
# What Lite installs for us.
LIBRARIES = ("numpy", "scipy", "babel", "tzdata")

Import = ast.Import | ast.ImportFrom
# A module and one of its global names. With an empty module, the name is an attribute of any object.
Name = tuple[str, str]

_PATH_TYPE = re.compile(r"(Sequence\[)?(str \| )?(Path|(os\.)?PathLike(\[str\])?)\]?")


def reached_sources(module: str, function: str) -> dict[str, str]:
    """Return the reached source of each module, shrunk, by the module's name."""
    search = _Search()
    search.use(module, function)
    while search.steps:
        search.steps.pop()()
    return {name: shrunk(search.source_of(name)) for name in sorted(search.trees)}


@cache
def path_of(module: str) -> Path | None:
    """Return the file of a module, or None if it is no module of ours."""
    package, *inner = module.split(".")
    spec = find_spec(package) if package in OUR_PACKAGES else None
    if spec is None or spec.origin is None:
        return None
    folder = Path(spec.origin).parent
    for part in inner:
        # Listed, because Windows and macOS would take the class `Status` for the file status.py.
        names = {path.name for path in folder.iterdir()} if folder.is_dir() else set()
        if not {part, f"{part}.py"} & names:
            return None
        folder /= part
    return next(
        (path for path in (folder / "__init__.py", folder.with_suffix(".py")) if path.is_file()), None
    )


class _Search:
    """A definition waits under its name until that name is used. `steps` is the work that is left."""

    def __init__(self) -> None:
        self.trees: dict[str, ast.Module] = {}
        self.steps: list[Callable[[], None]] = []
        self._lines: dict[str, list[str]] = {}
        self._used: set[Name] = set()
        self._waiting: dict[Name, list[Callable[[], None]]] = defaultdict(list)
        self._reached: set[ast.AST] = set()
        self._cannot_run: set[ast.AST] = set()

    def use(self, module: str, name: str) -> None:
        if module:
            self._load(module)
        if (module, name) not in self._used:
            self._used.add((module, name))
            self.steps += self._waiting.pop((module, name), [])

    def _when_used(self, name: Name, step: Callable[[], None]) -> None:
        if name in self._used:
            self.steps.append(step)
        else:
            self._waiting[name].append(step)

    def _load(self, module: str) -> None:
        if module in self.trees or not (path := path_of(module)):
            return
        source = path.read_text(encoding="utf-8")
        self._lines[module], self.trees[module] = source.split("\n"), ast.parse(source)
        self._cannot_run.update(_functions_not_for_cells(self.trees[module]))
        self._load(module.rpartition(".")[0] or module)
        for statement in self.trees[module].body:
            self._offer(module, statement)
        if "iter_modules(" in source:
            for file in path.parent.iterdir():
                self._load_as_object(f"{_package(module)}.{file.stem}".removesuffix(".__init__"))

    def _load_as_object(self, module: str) -> None:
        """Any attribute that is used may then be one of the module's names."""
        self._load(module)
        for statement in self.trees[module].body if module in self.trees else ():
            for name in _bound_names(statement):
                self._when_used(("", name), partial(self.use, module, name))

    def _offer(self, module: str, statement: ast.stmt) -> None:
        reach = partial(self._reach, module, statement)
        if isinstance(statement, Import):
            for alias, name in zip(statement.names, _bound_names(statement), strict=True):
                self._when_used((module, name), partial(self._follow, module, statement, alias))
                if _is_for_its_effect(module, statement, alias):
                    self._reached.update((statement, alias))
                    self._load(f"{_imported_from(module, statement)}.{alias.name}")
        elif generic := _registered_with(statement):
            self._when_used(_origin(module, self.trees[module], generic), reach)
        elif (names := _bound_names(statement)) and not self._has_our_decorator(module, statement):
            for name in names:
                self._when_used((module, name), reach)
        elif not (isinstance(statement, ast.If) and "TYPE_CHECKING" in ast.dump(statement.test)):
            self.steps.append(reach)

    def _has_our_decorator(self, module: str, statement: ast.stmt) -> bool:
        """A decorator of ours that takes arguments, such as `sheet_function`, may register what it gets."""
        return any(
            isinstance(decorator, ast.Call)
            and isinstance(decorator.func, ast.Name)
            and path_of(_origin(module, self.trees[module], decorator.func.id)[0])
            for decorator in getattr(statement, "decorator_list", ())
        )

    def _follow(self, module: str, statement: Import, alias: ast.alias) -> None:
        self._reached.update((statement, alias))
        source = _imported_from(module, statement)
        whole_name = f"{source}.{alias.name}".lstrip(".")
        self._load_as_object(whole_name)
        if path_of(source):
            self.use(source, alias.name)

    def _reach(self, module: str, node: ast.AST) -> None:
        if isinstance(node, ast.expr):
            self._use_names_in(module, node)
            return
        if node in self._reached:
            return
        self._reached.add(node)
        if messages := _messages(node):
            for code, message in zip(messages.keys, messages.values, strict=True):
                step = partial(self._use_names_in, module, message)
                self._when_used(("", _text(code)), step)
        elif isinstance(node, Import):
            for alias in node.names:
                self._follow(module, node, alias)
        elif isinstance(node, ast.ClassDef):
            self._offer_methods(module, node)
        with_body = not (isinstance(node, ast.ClassDef) or node in self._cannot_run)
        for child in _children(node, with_body):
            if child is not messages:
                self._reach(module, child)

    def _use_names_in(self, module: str, expression: ast.expr) -> None:
        for node in ast.walk(expression):
            if isinstance(node, ast.Name):
                self.use(module, node.id)
            elif isinstance(node, ast.Attribute):
                self.use("", node.attr)
            elif text := _text(node):
                self.use("", text)
                # A property may also be named in a format's field, or in a list of names to split.
                for word in re.findall(r"\w+", text):
                    self.use("", f"@{word}")

    def _offer_methods(self, module: str, owner: ast.ClassDef) -> None:
        keeps_all = _has_library_base(module, self.trees[module], owner)
        for member in owner.body:
            reach = partial(self._reach, module, member)
            if not isinstance(member, ast.FunctionDef):
                self.steps.append(reach)
                for node in ast.walk(member):
                    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
                        self.use("", node.id)  # It may be a method, under a second name.
                continue
            self._when_used(("", member.name), reach)
            if keeps_all or member.name.endswith("_"):
                self.use("", member.name)
            if any("property" in ast.dump(decorator) for decorator in member.decorator_list):
                self._when_used(("", f"@{member.name}"), reach)

    def source_of(self, module: str) -> str:
        lines = list(self._lines[module])
        for first, last, text in self._changes(self.trees[module]):
            lines[first - 1 : last] = [text] + [""] * (last - first)
        return "\n".join(lines)

    def _changes(self, parent: ast.AST) -> Iterator[tuple[int, int, str]]:
        """Yield the first and last line of each part to leave out or shorten, and the text in its place."""
        for node in ast.iter_child_nodes(parent):
            if isinstance(node, ast.stmt) and node not in self._reached:
                yield _replacement(node, self._stand_in(parent, node))
            elif isinstance(node, Import):
                node.names = [alias for alias in node.names if alias in self._reached]
                yield _replacement(node, ast.unparse(node))
            elif messages := _messages(node):
                starts = [code.lineno for code in messages.keys if code]
                for code, first, after in zip(
                    messages.keys, starts, [*starts[1:], messages.end_lineno], strict=True
                ):
                    if ("", _text(code)) not in self._used and after and after > first:
                        yield first, after - 1, ""
            elif not isinstance(node, ast.expr):
                yield from self._changes(node)

    def _stand_in(self, parent: ast.AST, statement: ast.stmt) -> str:
        if (
            isinstance(parent, ast.FunctionDef)
            and parent in self._cannot_run
            and statement is parent.body[-1]
        ):
            return "raise NotImplementedError"
        if isinstance(parent, ast.ClassDef) and self._reached.isdisjoint(parent.body):
            return "pass"
        return ""


def _replacement(statement: ast.stmt, text: str) -> tuple[int, int, str]:
    first = min(node.lineno for node in (statement, *getattr(statement, "decorator_list", ())))
    return first, statement.end_lineno or first, " " * statement.col_offset + text


def _text(node: ast.AST | None) -> str:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def _messages(node: ast.AST) -> ast.Dict | None:
    """Return the words for each finding's code, if the statement defines them, one code after another."""
    if isinstance(node, ast.Assign | ast.AnnAssign) and _bound_names(node) == ["MESSAGES"]:
        table = node.value
        if isinstance(table, ast.Dict) and all(map(_text, table.keys)) and table.lineno != table.end_lineno:
            return table
    return None


def _children(node: ast.AST, with_body: bool) -> Iterator[ast.AST]:
    """Yield the parts that can run. Docstrings and types are not carried."""
    if isinstance(node, ast.arg) or (isinstance(node, ast.Expr) and _text(node.value)):
        return
    for field, value in ast.iter_fields(node):
        if field == "returns" or (field == "body" and not with_body):
            continue
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST):
                yield child
            if _needs_missing_library(child):
                break
    if isinstance(node, ast.FunctionDef) and _registered_with(node):
        yield from filter(None, (node.returns, *(argument.annotation for argument in node.args.args)))


def _functions_not_for_cells(tree: ast.Module) -> Iterator[ast.FunctionDef]:
    statements = list(statements_in(tree))
    foreign = {name for each in filter(_needs_missing_library, statements) for name in _bound_names(each)}
    for function in statements:
        if isinstance(function, ast.FunctionDef):
            takes = (ast.unparse(each.annotation) for each in function.args.args if each.annotation)
            returns = ast.unparse(function.returns).strip("'").partition(".")[0] if function.returns else ""
            if returns in foreign or any(map(_PATH_TYPE.fullmatch, takes)):
                yield function


def _needs_missing_library(node: object) -> bool:
    if isinstance(node, ast.Import):
        modules = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom) and not node.level:
        modules = [node.module or ""]
    else:
        return False
    present = {*OUR_PACKAGES, *LIBRARIES, *sys.stdlib_module_names}
    return any(module.partition(".")[0] not in present for module in modules)


def _bound_names(statement: ast.AST) -> list[str]:
    """Return the names that a statement defines, if that is all that it does."""
    if isinstance(statement, Import):
        return [alias.asname or alias.name.partition(".")[0] for alias in statement.names]
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        parts = [part for target in targets for part in getattr(target, "elts", [target])]
        if all(isinstance(part, ast.Name) for part in parts):
            return list(map(ast.unparse, parts))
    return []


def _is_for_its_effect(module: str, statement: Import, alias: ast.alias) -> bool:
    """`from . import name as name` loads a module that registers something."""
    source = _imported_from(module, statement)
    return source == "__future__" or (alias.asname == alias.name and bool(path_of(f"{source}.{alias.name}")))


def _registered_with(statement: ast.stmt) -> str | None:
    """Return the name of the `singledispatch` function that this is a case of."""
    for decorator in getattr(statement, "decorator_list", ()):
        if found := re.match(r"(\w+)\.register\b", ast.unparse(decorator)):
            return found[1]
    return None


def _origin(module: str, tree: ast.Module, name: str) -> Name:
    """Return the module that a global name is imported from, or else its own, and the name there."""
    for statement in tree.body:
        if isinstance(statement, Import) and name in (names := _bound_names(statement)):
            return _imported_from(module, statement), statement.names[names.index(name)].name
    return module, name


def _has_library_base(module: str, tree: ast.Module, owner: ast.ClassDef) -> bool:
    """Return whether another library may call the class's methods, as `Formatter` does."""
    for base in owner.bases:
        source, name = _origin(module, tree, re.split(r"\W", ast.unparse(base))[0])
        if hasattr(builtins, name) or not (path_of(source) or source in ("abc", "enum", "typing")):
            return True
    return False


def _imported_from(module: str, statement: Import) -> str:
    if isinstance(statement, ast.Import):
        return ""
    return resolve_name("." * statement.level + (statement.module or ""), _package(module))


def _package(module: str) -> str:
    path = path_of(module)
    return module if path and path.name == "__init__.py" else module.rpartition(".")[0]
