"""Tables with one row for each agent and one column for each chore, or the other way round.

The names are found first. Then each column and each row gets its role, and what is left holds the answers.
"""

import re
from collections.abc import Iterable, Iterator

from bichores.errors import InputError
from bichores.files import cells, limits
from bichores.files.answers import RULE_OF_ROLE, Answers, Origin
from bichores.files.cells import Kind, folded, from_text, holds_lists, is_moment, parts_of
from bichores.files.doubts import Choice, Doubt
from bichores.files.headings import GRID_ROW, Topic, is_total, kind_by_heading, mentions, subject
from bichores.files.options import Options
from bichores.files.raw_table import BLANK, RawTable, edges
from bichores.files.rules import sentence
from bichores.files.tables import picks
from bichores.files.tables.margins import SAMPLED_COLUMNS, counts_up, wide_table
from bichores.files.tables.naming import find_names
from bichores.files.tables.role_table import RoleTable
from bichores.files.tables.roles import IGNORED, QUESTION, UNCLEAR, UNUSUAL, objection_to, other_questions
from bichores.files.tables.samples import ColumnSample, TableSample
from bichores.model.exact import quoted
from bichores.model.names import cell_place, listing
from oracle.rules import RULES

_MOST_NAMED = 20
_OF_TIME, _OF_WEIGHT = {"hour", "minute", "duration", "length"}, {"fte", "weight", "share"}
_ONE = {"agent": "an agent", "chore": "a chore"}


class WideTable(RoleTable):
    """`down` is what the rows are, and `across` the columns. The column `naming`, if any, names the rows."""

    def __init__(self, raw: RawTable, options: Options, added: str = "") -> None:
        """The pattern `added` matches the headings of columns that the exporting program adds by itself."""
        raw, headed, first_holds_names = wide_table(raw, options)
        super().__init__(raw, headed, options)
        for column in self.outer_columns() if added else ():
            if column not in self.asked.values() and re.fullmatch(added, folded(self.headings[column])):
                self.give(column, "ignored", "added by the form")
        self.picking, self.picks = picks.picks_of(self)
        for column in self.picks:
            self.give(column, "answer", "names of chores")
        self.samples = TableSample(self, self._rows_but_totals())
        leads = self.picking in ("ranked", "grid") and self.samples[0].is_distinct
        self.naming, self.down = find_names(self.samples, first_holds_names or leads)
        self.across = "agent" if self.down == "chore" else "chore"
        if self.naming is not None:
            self.give(self.naming, self.down)

    def answers(self) -> Answers:
        limits.enforce_shape(self.height, int(self.free.sum()), transpose=self.down == "chore")
        marks = {}
        for column in self.outer_columns() if self.down == "agent" else ():
            if (about := subject(self.headings[column])) in cells.CONFLICT | cells.PIN:
                self.give(column, role := "pin" if about in cells.PIN else "conflict", "lists of chores")
                marks[column] = RULE_OF_ROLE[role]
        self.samples.open &= self.free
        answers = self._picked() if self.picks else self._answered()
        for column, key in marks.items():
            answers.mark(key, picks.marked_chores(self, column, answers.names[1]))
        outer = edges(self.width) if self.down == "agent" else []
        emails = (column for column in outer if self.samples[column].kind is Kind.ADDRESS)
        answers.origin = Origin(roles=self.roles, emails=next(map(self.column, emails), ()))
        answers.amounts = self.amounts({self.down: self.naming})
        places = listing([role.place for role in self.columns_taken_for(self.down)])
        shape = f"Rows are {self.down}s, {f'named in {places}' if places else 'numbered from 0'}."
        if not self.picks:
            shape += f" Columns are {self.across}s{'' if self.headed else ', numbered from 0'}."
        answers.notes = [shape, *self.notes]
        return answers.turned(self.down == "chore")

    def _doubt(self, column: int, cause: str, *choices: Choice) -> Doubt:
        return Doubt(f"Column{self.places(column).removeprefix('column')} {cause}.", *choices)

    def _rows_but_totals(self) -> list[int]:
        """The rows by which to judge the columns. A row of totals would make each look mixed."""
        ends, outer = edges(self.height), edges(self.width)
        totals = {row for row in ends if any(map(is_total, set(self.texts(self.codes[row, outer]))))}
        return [row for row in range(self.height) if row not in totals or 2 * len(totals) > len(ends)]

    def _answered(self) -> Answers:
        self._sort_columns()
        columns = self.free_columns()
        if self.naming is not None and columns and self.height > 1:
            names = [text or self.first_text(row) for row, text in enumerate(self.column(self.naming))]
            self._sort_rows(TableSample(self, columns, names))
        if self.naming is None and self.headed and self.free[0]:
            self.note(f"No column holds names, so {quoted(self.headings[0])} is the first {self.across}.")
        if (self.naming is None or not self.headed) and self.codes.min(initial=BLANK + 1) <= BLANK:
            self.note("A row or column with no name and no answer cannot be seen, and is left out.")
        are_adjacent = columns and columns[-1] - columns[0] == len(columns) - 1
        codes = self.codes[:, columns[0] : columns[-1] + 1] if are_adjacent else self.codes[:, columns]
        down, headings = self._row_names(), [self.headings[column] for column in columns]
        across = self._names(headings, "column", self.columns[columns]) if self.headed else None
        return Answers(codes, self.words, down, across, self.separator, question=self._question(headings))

    def _picked(self) -> Answers:
        answers = picks.picked(self, self.picking, self.picks)
        is_guessed = self.picking == "ranked" and not self.options.ranked
        for other in self.free_columns():
            parts = {part for text in self.column(other) for part in parts_of(text)}
            if is_guessed and not parts.isdisjoint(answers.names[1]):
                cause = 'names chores too. If they are conflicts, head it "conflict"'
                raise self._doubt(other, cause, self.leaving_out(other))
            self.give(other, "ignored")
        answers.agents = self._row_names()
        return answers

    def _question(self, headings: list[str]) -> str:
        """What was asked about every chore, if the headings tell, or else the corner."""
        texts = headings[:SAMPLED_COLUMNS]
        stems = {found[1] if (found := GRID_ROW.fullmatch(text)) else "" for text in texts}
        if len(stems) == 1 and "" not in stems:
            return stems.pop()
        if texts and all(map(QUESTION.fullmatch, texts)):
            return texts[0]
        return "" if self.naming is None else self.headings[self.naming]

    def _sort_columns(self) -> None:
        """Ignore the columns that hold no answers, refuse the unclear ones, and note what is only assumed."""
        unclear, unusual, suspects = {}, {}, self.samples.suspects()
        # The odd columns go first, so that the others are compared with answers alone.
        for sample in sorted(suspects, key=lambda sample: not sample.is_odd):
            verdict, reason = objection_to(sample) or ("", "")
            self.samples.open[sample.index] = not verdict
            if verdict == IGNORED:
                self.give(sample.index, "ignored", reason)
            elif verdict == UNUSUAL:
                unusual[sample] = reason
            elif verdict and (self.height > 1 or not sample.foreign):  # A single odd cell is refused later.
                unclear[sample] = reason
        left = [sample for sample in suspects if self.free[sample.index]]
        answering = [sample for sample in left if not (sample.is_odd and sample in unclear)]
        picks.refuse_own_words(left)
        picks.refuse_picks(self, left, len(answering))
        for sample in other_questions(answering):
            unclear.setdefault(sample, "It asks another question than the others")
        if doubtful := [sample for sample in left if sample in unclear]:
            raise self._unclear(doubtful, unclear[doubtful[0]])
        self._distrust([one for one in suspects if one not in left and one.kind in (Kind.TEXT, Kind.DATE)])
        for sample, reason in unusual.items():
            cause = f"was taken for {_ONE[self.across]}, but {reason}"
            self.note(self._doubt(sample.index, cause, *self._roles_for([sample])))

    def _distrust(self, ignored: list[ColumnSample]) -> None:
        """Doubt a table of which next to nothing is left, or whose lists of days were ignored."""
        left = int(self.free.sum())
        if not left and (self.is_cluttered or self.options.ignore):
            places = listing([role.place for role in self.columns_taken_for("ignored")])
            choices = [picks.listing_chores(self, sample.index) for sample in ignored]
            raise Doubt(f"No answers are left without {places}.", *choices)
        for one in ignored:
            if left == 1 or (holds_lists(one.texts) and all(map(is_moment, filter(None, one.texts)))):
                choices = [self.leaving_out(one.index), picks.listing_chores(self, one.index)]
                self.note(self._doubt(one.index, "was ignored, but may hold the answers", *choices))

    def _unclear(self, samples: list[ColumnSample], reason: str) -> Doubt:
        first, *others = (sample.index for sample in samples)
        cause = f"The role of {self.places(first)} is not clear. {reason}."
        if samples[0].foreign:
            row = self.samples.crossing[int(self.samples.foreign[:, first].argmax())]
            name = row if self.naming is None else self.column(self.naming)[row]
            column = self.headings[first] if self.headed else int(self.free[:first].sum())
            cause = f"{cell_place(name, column)}: {reason}. If that is a slip, correct it."
        if others:
            cause += f" There is doubt about {self.places(*others)} too."
        return Doubt(cause, *self._roles_for(samples[:_MOST_NAMED]))

    def _roles_for(self, samples: list[ColumnSample]) -> Iterator[Choice]:
        """What doubtful columns could be. To drop most of the table for its unknown words is no choice."""
        first, columns = samples[0], [sample.index for sample in samples]
        texts = [text for sample in samples for text in set(sample.foreign)]
        rule = _as_a_rule(first.name, self.label(first.index), self.down)
        if is_told := mentions(first.name) & (_OF_TIME | _OF_WEIGHT):
            yield rule
        alone = [one.index for one in samples if all(texts.count(text) == 1 for text in one.foreign)]
        if unneeded := columns if 2 * len(samples) <= self.free.sum() else alone:
            yield self.leaving_out(*unneeded)
        if first.kind is Kind.NUMBER and not is_told:
            yield rule
        are_named = self.naming is not None and kind_by_heading(self.headings[self.naming])
        kind = kind_by_heading(first.name) or (first.kind is Kind.TEXT and not are_named and self.down)
        if kind and first.is_distinct and (kind == self.down or first.kind is Kind.TEXT):
            option = {f"{kind}_column": self.label(first.index)}
            yield Choice(f"The {kind}s are named in {self.places(first.index)}.", **option)
        if self.free.sum() == 1 and first.is_odd:
            is_wide = self.naming is None or self.samples[self.naming].is_distinct
            yield picks.listing_chores(self, first.index) if is_wide else self._one_answer_a_line()
        never_repeats = len(set(texts)) == sum(len(sample.foreign) for sample in samples) > 1
        if not first.is_odd or not (never_repeats or first.kind is Kind.NUMBER):
            labels = list(map(self.label, columns))
            yield Choice(f"There are answers in {self.places(*columns)}.", keep=labels)

    def _sort_rows(self, rows: TableSample) -> None:
        ignored = {}
        for sample in rows.suspects():
            verdict, reason = objection_to(sample) or ("", "")
            line, row = f"line {self.lines[sample.index]}", f"row {quoted(sample.name)}"
            if sample.index and sample.is_odd and sample.topic is Topic.NAME:
                raise InputError(f"{line}: Another table begins here. Join the two, or give each a file.")
            keep = Choice(f"There are answers on {line}.", keep=[line])
            choices = [Choice(f"No answers are on {line}.", ignore=[line]), keep]
            if sample.topic is Topic.MEASURE or verdict == UNUSUAL:
                choices.insert(0, _as_a_rule(sample.name, line, self.across))
            if verdict == UNCLEAR:
                raise Doubt(f"{line}: The role of the {row} is not clear. {reason}.", *choices)
            if verdict == UNUSUAL:
                cause = f"The {row} was taken for {_ONE[self.down]}, but {reason}."
                self.note(Doubt(f"{line}: {cause}", *choices))
            if verdict == IGNORED:
                ignored[sample.index] = reason
            may_be_header = not (self.headed or sample.index) and min(rows.codes.shape) > 2
            if may_be_header and counts_up(sample.texts) and sample.codes[-1] not in sample.others:
                header = Choice("It is the header.", agent_column=sample.name)
                raise Doubt(f"{line}: The {row} only counts the columns.", header, keep)
        for index, reason in reversed(ignored.items()):
            self.drop([index], reason)

    def _row_names(self) -> list[str] | None:
        return None if self.naming is None else self._names(self.column(self.naming), "line", self.lines)

    def _names(self, texts: list[str], axis: str, numbers: Iterable[int]) -> list[str]:
        """The names of the lines or columns. None may be missing or repeated. In an export, case is moot."""
        texts, kind = list(map(from_text, texts)), self.down if axis == "line" else self.across
        keys = list(map(folded, texts)) if axis == "line" and self.is_cluttered else texts
        if "" not in texts and len(set(keys)) == len(keys):
            return texts
        places = [f"{axis} {number}" for number in numbers]
        if "" in texts:
            at = texts.index("")
            after = f"after {quoted(texts[at - 1])}" if at else "at the start"
            skip = Choice("What has no name holds no answers.", ignore=[places[at]])
            raise Doubt(f"{places[at]}: The {kind} {after} has no name. Name it.", skip)
        earlier, later = _replaced(keys, places), _replaced(keys[::-1], places[::-1])[::-1]
        choices = [Choice(f"A later {axis} replaces an earlier one.", ignore=earlier[:_MOST_NAMED])]
        if axis == "column":
            choices.insert(0, Choice("A later column holds no answers.", ignore=later[:_MOST_NAMED]))
        elif 3 * len(earlier) >= len(keys) and len(earlier) > 1 and self.free.any():
            choices.insert(0, self._one_answer_a_line())  # Only a few repeats would be second responses.
        again = places.index(later[0])
        both = f"{places[keys.index(keys[again])]} and {later[0]}"
        raise Doubt(f"Two {kind}s are named {quoted(texts[again])}, in {both}. Rename one.", *choices)

    def _one_answer_a_line(self) -> Choice:
        columns = {f"{self.down}_column": self.naming or 0, f"{self.across}_column": self.free_columns()[0]}
        return Choice("Each line is one answer.", **{option: self.label(c) for option, c in columns.items()})


def _as_a_rule(heading: str, label: str, kind: str) -> Choice:
    """The rule that a row or column of numbers would set, with one number for each agent or chore."""
    about = mentions(heading)
    if kind == "agent" and about & _OF_WEIGHT:
        return Choice("Each agent has that weight.", weights=label)
    if kind == "chore":
        key = "hours" if about & _OF_TIME else "copies"
    else:
        key = f"{'min' if about & {'min', 'minimum'} else 'max'}_{'hours' if about & _OF_TIME else 'load'}"
    return Choice(sentence(RULES[key], "that many"), **{key: label})


def _replaced(names: list[str], places: list[str]) -> list[str]:
    """The places whose names stand again later."""
    last = dict(zip(names, places, strict=True))
    return [place for name, place in zip(names, places, strict=True) if last[name] != place]
