"""A Selic chain as a graph: a box for each operation, and an arrow from each command to the operation that it names."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from lastro.api.selic.v1 import operation_pb2 as pb

WIDTH, HEIGHT = 204, 148
_ACROSS, _DOWN, _MARGIN = WIDTH + 48, HEIGHT + 32, 4
_HEAD = 18  # where arrows arrive, from a box's top
_ROWS = {pb.SIDE_SELLER: 93, pb.SIDE_BUYER: 129}  # where they leave
_BEND = 36


@dataclass(frozen=True, slots=True)
class Box:
    number: int
    x: int
    y: int
    operation: pb.Operation | None  # None for one that is named, but not entered


@dataclass(frozen=True, slots=True)
class Arrow:
    source: int
    target: int
    path: str


@dataclass(frozen=True, slots=True)
class Graph:
    boxes: Sequence[Box]
    arrows: Sequence[Arrow]
    width: int
    height: int


def graph(chain: Sequence[pb.Operation]) -> Graph:
    """It is the same from whichever operation the chain was asked for."""
    operations = {one.number: one for one in sorted(chain, key=lambda one: one.number)}
    named = [(one.number, height, other) for one in operations.values() for height, other in _named_by(one)]
    neighbours: dict[int, set[int]] = defaultdict(set)
    for number, _, other in named:
        neighbours[number].add(other)
        neighbours[other].add(number)
    end = min(operations, key=lambda number: len(neighbours[number]))
    boxes, filled = {}, Counter[int]()
    for number, column in _distances(end, neighbours).items():
        boxes[number] = Box(
            number, _MARGIN + column * _ACROSS, _MARGIN + filled[column] * _DOWN, operations.get(number)
        )
        filled[column] += 1
    arrows = [Arrow(number, other, _path(boxes[number], height, boxes[other])) for number, height, other in named]
    width, height = max(box.x for box in boxes.values()) + WIDTH, max(box.y for box in boxes.values()) + HEIGHT
    return Graph(list(boxes.values()), arrows, width + _BEND, height + _MARGIN)


def _named_by(operation: pb.Operation) -> Iterator[tuple[int, int]]:
    yield from ((_ROWS[one.side], one.associated) for one in operation.commands if one.associated)
    for number in filter(None, (operation.paired_with, *operation.also_paired_with)):
        yield HEIGHT // 3, number


def _distances(start: int, neighbours: Mapping[int, set[int]]) -> dict[int, int]:
    distances, queue = {start: 0}, [start]
    for number in queue:
        for other in sorted(neighbours[number] - distances.keys()):
            distances[other] = distances[number] + 1
            queue.append(other)
    return distances


def _path(source: Box, height: int, target: Box) -> str:
    """A curve between the sides that face each other or, within a column, round the right."""
    x1, bend1 = (source.x + WIDTH, _BEND) if target.x >= source.x else (source.x, -_BEND)
    x2, bend2 = (target.x + WIDTH, _BEND) if target.x <= source.x else (target.x, -_BEND)
    y1, y2 = source.y + height, target.y + _HEAD
    return f"M{x1} {y1} C{x1 + bend1} {y1} {x2 + bend2} {y2} {x2} {y2}"
