"""The top of the page: the answer in a sentence, and the few figures that matter most."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sscga.core.instance import Instance
from sscga.core.plan import Evaluation
from sscga.core.result import Result
from sscga.core.wording import amount, percent
from sscga.report import phrases

Point = Mapping[str, Any]


class Card(NamedTuple):
    title: str
    figure: str
    remark: str = ""


Story = tuple[str, list[Card]]


def tell_no_plan(result: Result) -> Story:
    if result.status == "infeasible":
        return "No plan can meet every requirement.", []
    return "No plan was found, though one may exist.", []


def tell_plan(instance: Instance, result: Result, evaluation: Evaluation) -> Story:
    cap, count = phrases.cap(instance, result), sum(map(len, result.open.values()))
    shares = phrases.joined(phrases.counted(instance, result.open))
    names = phrases.named(instance, result.open, 6)
    in_full = names if len(result.open) > 1 else f"{shares} ({names})"
    sentence = f"Open {in_full if count <= 6 else shares} at a cost of {_whole(evaluation.cost)}"
    cards = [Card("Cost", _whole(evaluation.cost), _largest_part(instance, evaluation.cost_parts))]
    if evaluation.emissions or (evaluation.emissions is not None and cap is not None):
        against = "" if cap is None else f" against a cap of {_whole(cap)}"
        sentence += f", emitting {_whole(evaluation.emissions)}{against}"
        remark = f"{percent(evaluation.emissions / cap)} of the cap" if cap else ""
        remark = remark or _largest_part(instance, evaluation.emission_parts)
        cards.append(Card("Emissions", _whole(evaluation.emissions), remark))
    if evaluation.social is not None:
        cards.append(Card("Social score", _whole(evaluation.social), "higher is better"))
    candidates = sum(instance.size(dim) for dim in result.open)
    cards += [Card("Open", f"{count:,}", f"of {candidates:,} candidates"), _quality(result)]
    return sentence + ".", cards


def tell_front(result: Result, scores: Sequence[str], chosen: int) -> Story:
    front = result.front or []
    aims = phrases.joined(scores).replace("social", "the social score")
    if len(front) == 1:
        cards = [Card(score.capitalize(), _whole(front[0][score])) for score in scores]
        return f"Of the plans found, one is best on {aims} at once.", cards
    if phrases.is_frontier(result):
        return _tell_frontier(front, chosen)
    cards = []
    for score in scores:
        best = (max if score == "social" else min)(range(len(front)), key=lambda i: front[i][score])
        title = f"{'Highest' if score == 'social' else 'Lowest'} {score}"
        cards.append(Card(title, _whole(front[best][score]), f"plan {best + 1}"))
    sentence = f"{len(front):,} plans trade off {aims}; plan {chosen + 1} gives up least in all."
    return sentence, cards


def balanced(front: Sequence[Point], scores: Sequence[str]) -> int:
    """The knee: the plan that gives up least in all, with each score's range counting as one."""
    values = np.array([[point[score] for score in scores] for point in front], float)
    values *= [-1 if score == "social" else 1 for score in scores]
    spans = np.ptp(values, axis=0)
    return int((values / np.where(spans > 0, spans, 1)).sum(axis=1).argmin())


def _tell_frontier(front: Sequence[Point], chosen: int) -> Story:
    first, last = front[0], front[-1]

    def deal(point: Point) -> tuple[str, str]:
        extra = point["cost"] - first["cost"]
        more = percent(extra / first["cost"]) if first["cost"] else _whole(extra)
        return percent(1 - point["emissions"] / first["emissions"]), more

    def card(title: str, number: int) -> Card:
        point = front[number]
        cut, more = deal(point)
        price = (point["cost"] - first["cost"]) / (first["emissions"] - point["emissions"])
        remark = f"emissions for {more} more cost, or {_whole(price)} per unit avoided"
        return Card(f"{title} · plan {number + 1}", f"\N{MINUS SIGN}{cut}", remark)

    sentence = "Emissions can be cut by {} for {} more cost".format(*deal(last))
    emitting = f"in cost, with emissions of {_whole(first['emissions'])}"
    cards = [Card("Cheapest · plan 1", _whole(first["cost"]), emitting)]
    if 0 < chosen < len(front) - 1:
        sentence += "; plan {} cuts {} for {} more".format(chosen + 1, *deal(front[chosen]))
        cards.append(card("Balanced", chosen))
    return sentence + ".", [*cards, card("Cleanest", len(front) - 1)]


def _quality(result: Result) -> Card:
    if result.status == "optimal":
        return Card("Quality", "Optimal", "proved: no plan is better")
    if result.gap is None or result.bound is None:
        return Card("Quality", "Feasible", "a better plan may exist")
    return Card("Quality", f"≤ {percent(result.gap)}", "above the best possible, proved")


def _largest_part(instance: Instance, parts: Mapping[str, float]) -> str:
    worded = phrases.worded_parts(instance, parts)
    if not worded:
        return ""
    name = max(worded, key=worded.__getitem__)
    return f"{percent(worded[name] / sum(worded.values()))} {name}"


def _whole(number: float) -> str:
    return amount(number, 0)
