"""Choose the order of blocks and the page breaks that cost least over the whole report.

Text keeps its order, and so do the figures and the tables, but each may wait while the others fill a page. Heights
are taken on the safe side, so what is planned for a page fits on it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, starmap, takewhile
from typing import Literal, NamedTuple

_SPARE = 5.0  # points left unused on each page
_FEWEST_ROWS = 5  # of a table, on either side of a break
_SMALLEST_SCALE = 0.8  # of a figure that would otherwise strand its heading
_KINDS = {"text": 0, "break": 0, "figure": 1, "table": 2}

# Costs, on a scale on which a page that is a third blank costs 14.
_WAITING = 8.0  # for each page of other matter that an exhibit lets pass; more, the further it is from its place
_PAST_HEADING = 5.0  # for the first heading that it lets pass; four times as much for the second
_ASTRAY = 5.0  # if it then lands below the text of another section
_BARELY_BEGUN = 7.0  # for ending a page a few lines into a section; twice that for a chapter
_SHRUNK = 2.0
_DIVIDED = 16.0  # for breaking a table that fits a page; more, the shorter it is
_TURNED = {"text": 4.0, "figure": 12.0, "table": 20.0}  # for a block on a landscape page that it does not need
_FAULT = 60.0  # a stranded heading, or a few rows alone
_PARTED = 300.0  # for a break among blocks that belong on one page
_BEAM, _WIDTH = 60.0, 200  # how much dearer than the best, and how many, are the plans that are pursued


class Page(NamedTuple):
    """Heights in points."""

    portrait: float
    landscape: float
    pitch: float  # from one line of text to the next
    line: float  # of one line alone


@dataclass(frozen=True)
class Box:
    kind: Literal["text", "figure", "table", "break"]  # only numbered exhibits count as figures and tables
    height: float
    space: float  # above and below
    level: int = 0  # of a heading
    leads: bool = False  # it belongs on one page with the start of what follows
    joined: bool = False  # it comes straight after the block before it
    landscape: bool = False
    divisible: bool = False  # between lines
    doubt: float = 0  # what dividing it may add
    rows: tuple[float, ...] = ()  # of a table that may be divided between them
    header: float = 0  # which then repeats
    shrinkable: float = 0  # the part of the height that can shrink: the picture, or a table's rows
    least_scale: float = 1
    tied: bool = False  # it belongs on the page where the block before it ends
    needs: float = 0  # the room that it must find on a page that is already begun

    @property
    def least_height(self) -> float:
        return self.height - self.shrinkable * (1 - self.least_scale)


class Step(NamedTuple):
    box: int
    new_page: bool
    landscape: bool
    scale: float


class _Plan(NamedTuple):
    cost: float
    done: tuple[int, ...]  # how many of each kind are placed
    used: float  # of the current page
    exhibits_only: bool  # on the current page
    step: Step
    before: "_Plan | None"


def gap(above: Box, below: Box) -> float:
    """A heading's height includes the space between it and a paragraph."""
    if not above.level:
        return max(above.space, below.space)
    return below.space if below.kind != "text" or below.level else 0


def tied_together(run: Sequence[Box], page: Page) -> list[Box] | None:
    """These neighbours, set to share a page; None if none could hold them."""
    height = sum(box.least_height for box in run) + sum(starmap(gap, pairwise(run)))
    if height > page.portrait - _SPARE or any(box.landscape for box in run):
        return None
    return [replace(run[0], needs=height), *(replace(box, joined=True, tied=True) for box in run[1:])]


def search(boxes: Sequence[Box], page: Page) -> list[Step]:
    searcher = _Search(boxes, page)
    plans = [_Plan(0, (0, 0, 0), 0, True, Step(-1, False, False, 1), None)]
    for _ in boxes:
        best: dict[tuple, _Plan] = {}
        for longer in (longer for plan in plans for longer in searcher.extend(plan)):
            key = (longer.done, longer.step.box, longer.step.landscape, longer.used // 16)
            if key not in best or longer.cost < best[key].cost:
                best[key] = longer
        plans = _promising(sorted(best.values(), key=lambda plan: plan.cost))
    last: _Plan | None = min(plans, key=lambda plan: plan.cost + 0.2 * searcher.blank(plan.used, plan.step.landscape))
    steps = []
    while last and last.before:
        steps.append(last.step)
        last = last.before
    return steps[::-1]


def _promising(plans: list[_Plan]) -> list[_Plan]:
    """The cheapest, but few of one kind: a plan that has put off a tall exhibit has yet to pay for it."""
    counts: dict[tuple, int] = defaultdict(int)
    kept = []
    for plan in plans:
        counts[plan.done] += 1
        if counts[plan.done] <= _WIDTH // 5 and plan.cost <= plans[0].cost + _BEAM:
            kept.append(plan)
    return kept[:_WIDTH]


class _Search:
    def __init__(self, boxes: Sequence[Box], page: Page) -> None:
        self.boxes, self.page = boxes, page
        self.queues = [
            [*(index for index, box in enumerate(boxes) if _KINDS[box.kind] == kind), len(boxes)] for kind in range(3)
        ]
        self.sections = [0, *accumulate(int(box.level > 0) for box in boxes)]  # the headings before each box
        self.depths = [0, *accumulate(box.height / page.portrait for box in boxes)]  # and the pages

    def room(self, landscape: bool) -> float:
        return (self.page.landscape if landscape else self.page.portrait) - _SPARE

    def blank(self, used: float, landscape: bool) -> float:
        share = max(1 - used / self.room(landscape), 0)
        return 8 * share + 100 * share**2 + 400 * max(share - 0.45, 0) ** 2 if used else 0

    def extend(self, plan: _Plan) -> Iterator[_Plan]:
        heads = [queue[count] for queue, count in zip(self.queues, plan.done, strict=True)]
        previous = plan.step.box
        if previous + 1 in heads and previous + 1 < len(self.boxes) and self.boxes[previous + 1].joined:
            choices = [previous + 1]
        else:
            choices = [head for head in heads if head <= heads[0] and head < len(self.boxes)]
            choices = [head for head in choices if not self.boxes[head].joined]
        for index in choices:
            cost = self.disorder(plan, index, heads)
            if cost < math.inf:
                yield from self.place(plan, index, cost, astray=self.sections[index] < self.sections[heads[0]])

    def disorder(self, plan: _Plan, index: int, heads: list[int]) -> float:
        """The cost of placing this box next, before any that come earlier in the text."""
        box, previous = self.boxes[index], plan.step.box
        queued = (each for kind in (1, 2) for each in self.queues[kind][plan.done[kind] : plan.done[kind] + 4])
        waiting = [earlier for earlier in queued if earlier < index]
        if waiting and (box.level == 1 or box.kind == "break" or box.needs or len(waiting) > 3):
            return math.inf
        passing = 0.3 + _WAITING * box.height / self.page.portrait
        cost = passing * sum(1 + 2 * (self.depths[index] - self.depths[each + 1]) for each in waiting)
        if box.level:
            cost += _PAST_HEADING * sum((1 + self.sections[index] - self.sections[each]) ** 2 for each in waiting)
        if previous >= 0 and self.boxes[previous].leads and index != previous + 1:
            # Of a figure and a table that both follow a heading, either may come first.
            cost += 0 if previous < index < heads[0] else 3 * _FAULT
        return cost

    def place(self, plan: _Plan, index: int, cost: float, astray: bool) -> Iterator[_Plan]:
        box, last = self.boxes[index], self.boxes[plan.step.box]
        kind, turned = _KINDS[box.kind], plan.step.landscape
        done = (*plan.done[:kind], plan.done[kind] + 1, *plan.done[kind + 1 :])
        closing = self.blank(plan.used, turned)
        if box.kind == "break":
            yield _Plan(plan.cost + cost + closing / 2, done, 0, True, Step(index, False, turned, 1), plan)
            return
        closing = closing * (0.6 if box.level == 1 else 1) + _FAULT * (last.leads and plan.used > 0)
        closing += 0 if box.level or not plan.used else self.barely_begun(plan.step.box)
        closing += _PARTED if box.tied else 0
        starts, below = [], plan.used + gap(last, box)
        if plan.used and (turned or not box.landscape) and (not box.needs or below + box.needs <= self.room(turned)):
            starts.append((below, turned, _ASTRAY * (astray and not plan.exhibits_only)))
        # No page ends early before a paragraph that could have begun on it.
        if not (box.divisible and starts and not turned and self.room(turned) - plan.used > 6 * self.page.pitch):
            starts += [(0, False, closing)] * (not box.landscape)
        starts += [(0, True, closing)] * (box.landscape or self.leads_to_landscape(index))
        for top, landscape, opening in starts:
            starting = opening + (self.turning(index) if landscape and not box.landscape else 0)
            for used, scale, broken, fitting in self.fit(box, top, landscape):
                interrupted = self.barely_begun(index, lines=8) / 2 if broken else 0
                interrupted += _PARTED if broken and (box.tied or box.needs) else 0
                clean = kind > 0 and (plan.exhibits_only or not top or broken)
                step = Step(index, not top, landscape, scale)
                yield _Plan(plan.cost + cost + starting + fitting + interrupted, done, used, clean, step, plan)

    def turning(self, index: int) -> float:
        box = self.boxes[index]
        return _FAULT / 3 * (not self.leads_to_landscape(index)) if box.level else _TURNED[box.kind]

    def leads_to_landscape(self, index: int) -> bool:
        nearby = self.boxes[index : index + 5]
        texts = len(list(takewhile(lambda box: box.kind == "text" and not box.landscape, nearby)))
        return 0 < texts < len(nearby) and nearby[texts].landscape

    def barely_begun(self, index: int, lines: int = 5) -> float:
        """The cost of ending a page after this box, if it is a short text that opens a section."""
        box, headings = self.boxes[index], [each.level for each in self.boxes[max(index - 2, 0) : index]]
        if box.kind != "text" or box.height > lines * self.page.pitch or not (headings and headings[-1]):
            return 0
        return _BARELY_BEGUN * (1 + (1 in headings))

    def fit(self, box: Box, top: float, landscape: bool) -> Iterator[tuple[float, float, bool, float]]:
        """Each way to set the box at `top`: where it ends, its scale, whether it crosses a page, and the cost."""
        room = self.room(landscape)
        over = top + box.height - room
        if over <= 0:
            yield top + box.height, 1, False, 0
            if box.least_scale < 1:
                yield top + box.least_height, box.least_scale, False, _SHRUNK
            return
        scale = 1 - over / box.shrinkable if box.shrinkable else 0
        if scale >= (_SMALLEST_SCALE if box.kind == "figure" else box.least_scale):
            yield room, scale, False, _SHRUNK if scale >= box.least_scale else 0.8 * _FAULT
        elif box.rows and (divided := self.divide_table(box, top, landscape)):
            yield divided[0], 1, True, divided[1]
        elif box.divisible and not landscape and (rest := self.divide_text(box, room - top)):
            yield rest % room + box.doubt * (rest // room + 1), 1, True, 0.5
        elif not top:
            yield room, 1, False, _FAULT * (1 + landscape)

    def divide_text(self, box: Box, room: float) -> float | None:
        """The height that goes over the page. Typst leaves at least two lines on each side."""
        leading = self.page.pitch - self.page.line
        lines = max(int((box.height + leading) / self.page.pitch + 0.3), 1)
        excess = max(box.height + leading - lines * self.page.pitch, 0)
        kept = min(int((room + leading - excess) / self.page.pitch), lines - 2)
        return box.height - kept * self.page.pitch if kept >= (4 if box.doubt else 2) else None

    def divide_table(self, box: Box, top: float, landscape: bool) -> tuple[float, float] | None:
        """Where the table ends on its last page, and the cost."""
        room = self.room(landscape)
        used, counts = top + box.height - sum(box.rows), [0]
        cost = _DIVIDED * (room / box.height) ** 2 if box.least_height <= room else 0
        for row in box.rows:
            if used + row > room:
                cost += self.blank(used, landscape) + 2
                used = box.header
                counts.append(0)
            used += row
            counts[-1] += 1
        # The theme starts a table only where 110 points are left.
        if top and (counts[0] < _FEWEST_ROWS or room - top < 115):
            return None
        return used, cost + _FAULT / 2 * (counts[-1] < _FEWEST_ROWS)
