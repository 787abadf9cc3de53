"""Recognising a table with one answer on each line, such as `Bidder,Submission,Bid`, and its columns."""

from bichores.files import cells, headings
from bichores.files.answers import Answers
from bichores.files.cells import LEVEL, Kind, folded, is_label
from bichores.files.doubts import Choice, Doubt
from bichores.files.headings import ANSWERS, HALF_NAMES, Topic, column_headed, kind_by_heading, subject, terms
from bichores.files.options import Options
from bichores.files.raw_table import MOST_LINES, RawTable, distinct
from bichores.files.spelling import is_number
from bichores.files.tables.margins import without_comments, without_footnote, without_title
from bichores.files.tables.naming import leaning
from bichores.files.tables.pivot import CHORE_HEADINGS, different_lines, pivoted
from bichores.files.tables.role_table import RoleTable
from bichores.files.tables.roles import reason_to_ignore
from bichores.files.tables.samples import ColumnSample, TableSample

_SAMPLED_LINES = 1000


def long_answers(raw: RawTable, options: Options) -> Answers | None:
    """The answers, if the headings, the options or the shape show one on each line. Otherwise None."""
    asked = options.agent_column is not None and options.chore_column is not None
    if (raw.width > MOST_LINES and not asked) or options.ranked or options.grid:
        return None
    wanted = (options.agent_column, headings.AGENTS), (options.chore_column, CHORE_HEADINGS)
    for row, texts in enumerate(raw.top):
        is_header = all(_heads(texts, *column) for column in wanted)
        if is_header and (answers := _by_headings(table_below(raw, row, options))):
            return answers
    raw = without_footnote(without_title(without_comments(raw)))
    if not (asked or _has_the_shape(raw, options)):
        return None
    first, *others = raw.texts(raw.codes[:_SAMPLED_LINES, -1])
    headed = cells.kind_of(first, options.own_words) is Kind.TEXT and folded(first) not in map(folded, others)
    table = RoleTable(raw, headed, options)
    if not asked:
        return pivoted(table, 1, 0, 2) if _chores_come_first(table) else pivoted(table, 0, 1, 2)
    agent, chore = table.asked["agent"], table.asked["chore"]
    return pivoted(table, agent, chore, _answers_among(table, table.free_columns(), agent, chore))


def table_below(raw: RawTable, header: int, options: Options) -> RoleTable:
    """The table whose header is this row."""
    raw = raw.ignoring(range(header), "a title")
    return RoleTable(without_footnote(without_comments(raw)), True, options)


def _heads(texts: list[str], asked: object, usual: tuple[str, ...]) -> bool:
    if asked is None:
        return column_headed(texts, usual) is not None
    return not {folded(str(asked)), folded(str(asked).split(",")[0])}.isdisjoint(map(folded, texts))


def _by_headings(table: RoleTable) -> Answers | None:
    unnamed = set(table.free_columns()) - set(table.asked.values())
    header = [text if column in unnamed else "" for column, text in enumerate(table.headings)]
    header = ["title" if terms(text)[-1:] == ["title"] else text for text in header]
    agent = table.asked["agent"] if "agent" in table.asked else _agent_column(table, header)
    chore = table.asked.get("chore", column_headed(header, CHORE_HEADINGS))
    answer = table.asked.get("answer", _answer_column(header))
    if agent is None or chore is None:
        return None
    columns, is_sure = TableSample(table), table.asked.keys() >= {"agent", "chore"}
    rest = [c for c in table.free_columns() if c not in (agent, chore, answer) and _may_answer(columns[c])]
    if not is_sure and _is_wide(columns[agent], columns[chore], answer is not None, len(rest)):
        return None
    if answer is None:
        return pivoted(table, agent, chore, _answers_among(table, rest, agent, chore))
    for column in rest:
        _refuse_marks_on_pairs(table, column, agent, chore)
    return pivoted(table, agent, chore, answer)


def _answers_among(table: RoleTable, columns: list[int], agent: int, chore: int) -> int | None:
    columns = [column for column in columns if column not in (agent, chore)]
    if len(columns) > 1 and "answer" not in table.asked:
        raise Doubt(
            f"Each line is one answer, which could be in {table.places(*columns)}.",
            *(Choice(f"They are in {table.places(c)}.", answer_column=table.label(c)) for c in columns),
        )
    return next(iter(columns), None)


def _refuse_marks_on_pairs(table: RoleTable, column: int, agent: int, chore: int) -> None:
    """A yes or no that is about neither the agent nor the chore alone, as in `is_author`, may be a rule."""
    marks = [text for text in table.texts(distinct(table.codes[:, column])) if not cells.denies(text)]
    if len(marks) != 1 or not (marks[0] == "1" or LEVEL.get(folded(marks[0])) == LEVEL["yes"]):
        return
    if all(different_lines(table, one, column) > different_lines(table, one) for one in (agent, chore)):
        raise Doubt(
            f"The role of {table.places(column)} is not clear. It marks some pairs. If they are conflicts or "
            'pins, head it "conflict" or "pin".',
            table.leaving_out(column),
        )


def _agent_column(table: RoleTable, header: list[str]) -> int | None:
    """Of the columns that are about the same person, the one that tells the most people apart."""
    if (best := column_headed(header, headings.AGENTS)) is None:
        return None
    same = [c for c, text in enumerate(header) if subject(text) in (subject(header[best]), "email")]
    if whole := [c for c in same if all(half.isdisjoint(terms(header[c])) for half in HALF_NAMES)]:
        return max(whole, key=lambda column: (different_lines(table, column), column == best))
    has_namesakes = different_lines(table, *same) > different_lines(table, best)
    return table.join(same, "agent") if has_namesakes else best


def _answer_column(header: list[str]) -> int | None:
    """`Bid`, or failing such a heading, one such as `Bid value` or `Affinity score`."""
    if (found := column_headed(header, ANSWERS)) is not None:
        return found
    firsts = [two[0] if len(two) == 2 and two[1] in ANSWERS else "" for two in map(terms, header)]
    return column_headed(firsts, ANSWERS)


def _may_answer(sample: ColumnSample) -> bool:
    if not sample.name or headings.role_of_marks(sample.name) or sample.kind in (Kind.BLANK, Kind.DATE):
        return False
    is_answer = sample.kind in (Kind.NUMBER, Kind.WORD) and sample.topic is not Topic.IDENTIFIER
    return is_answer or not reason_to_ignore(sample)


def _is_wide(agent: ColumnSample, chore: ColumnSample, has_answers: bool, others: int) -> bool:
    """Whether the headings only happen to fit, as in `Name,Paper,Glass`.

    `has_answers` says that a column is headed as answers are, and `others` counts those that could hold some.
    """
    lines, agents, first = len(agent.codes), len(distinct(agent.codes)), agent.whole[0]
    if has_answers:
        return agents == lines and others > 1
    is_weak = chore.subject in headings.MAYBE_CHORES
    has_words = all(is_label(text) or not text for text in chore.texts)
    has_numbers = agents == lines and any(map(is_number, chore.texts))
    has_lists = cells.holds_lists(chore.texts) or (chore.name.endswith("s") and "," in "".join(chore.texts))
    names_come_first = chore.index > 0 and first.kind is Kind.TEXT and first.is_distinct
    one_line_each = 4 * agents > 3 * lines and others > (0 if is_weak else 1)
    many_answers = others > 1 and (is_weak or not agent.is_odd)
    signs = has_lists and not others, names_come_first and agent.kind is Kind.NUMBER
    return has_words or has_numbers or one_line_each or many_answers or any(signs)


def _has_the_shape(raw: RawTable, options: Options) -> bool:
    """Whether there are three columns, where the first two repeat names and the third has answers."""
    if raw.width != 3 or raw.height < 2:
        return False
    agents, chores, answers = (raw.texts(column) for column in raw.codes[-_SAMPLED_LINES:].T)
    repeats = [len(set(texts)) < len(texts) for texts in (agents, chores)]
    if all(map(is_number, agents)) and all("@" in text for text in chores):
        return True
    if not any(repeats) or any(map(_lists_each_name_once, (agents, chores, answers))):
        return False
    if all(repeats) and not options.keep:
        _refuse_numbered_pairs(agents, chores, answers)
    agents, chores, answers = agents[1:], chores[1:], answers[1:]
    if not all(chores) or any(map(is_label, chores)) or 2 * sum(map(is_label, agents)) > len(agents):
        return False
    if repeats[0] and subject(raw.top[0][2]) in ANSWERS:
        return len(set(zip(agents, chores, strict=True))) == len(agents) or not any(map(is_number, chores))
    if not set(answers).isdisjoint([*chores, *(name for name in agents if not is_number(name))]):
        return False
    in_words = any(map(is_label, answers)) and not any(map(is_number, answers))
    return in_words or not any(is_number(cell) or folded(cell) in cells.VOID for cell in chores)


def _lists_each_name_once(texts: list[str]) -> bool:
    """Whether a column has a heading such as "Name", and below it nothing twice."""
    start = next((row for row, text in enumerate(texts[:MOST_LINES]) if headings.heads_names(text)), None)
    return start is not None and len(set(texts[start:])) == len(texts[start:])


def _refuse_numbered_pairs(first: list[str], second: list[str], third: list[str]) -> None:
    """Three columns of numbers are a matrix, unless the first two look like the numbers of pairs."""
    lines = len(first)
    pairs = set(zip(first, second, strict=True))
    if lines < 4 or len(pairs) < lines or not "".join(first + second).isdecimal():
        return
    has_every_pair = lines > 5 and lines == len(set(first)) * len(set(second))
    if all(map(is_number, third)) and (has_every_pair or not any(text.isdecimal() for text in third)):
        raise Doubt(
            "This could be three chores, or one answer on each line.",
            Choice("Each column is a chore.", keep=["column 1"]),
            Choice("Each line is an agent, a chore and an answer.", agent_column=1, chore_column=2),
            Choice("Each line is a chore, an agent and an answer.", agent_column=2, chore_column=1),
        )


def _chores_come_first(table: RoleTable) -> bool:
    """With no known headings, the agents come first, unless the options or the cells speak against it."""
    if table.asked.keys() & {"agent", "chore"}:
        return table.asked.get("agent") == 1 or table.asked.get("chore") == 0
    samples = list(map(TableSample(table).__getitem__, (0, 1)))
    like_agents = {"agent": 1, "chore": -1, None: 0}
    first, second = (like_agents[kind_by_heading(one.name)] + leaning(one.texts) for one in samples)
    # People can have numbers, but papers more often do.
    numbered = [all(is_number(text.removeprefix("P")) for text in sample.texts) for sample in samples]
    if numbered == [True, False] and second == first and not table.options.transpose:
        raise Doubt(
            "Each line is one answer, but it is not clear which column holds the agents.",
            Choice("The numbers are the agents.", agent_column=table.label(0)),
            Choice("The names are the agents.", agent_column=table.label(1)),
        )
    return table.options.transpose or second > first
