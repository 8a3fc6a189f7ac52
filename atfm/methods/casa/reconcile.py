"""CASA's main step: each flight takes its MPR's delay and is forced into the other regulations."""

from bisect import bisect_right
from collections.abc import Container
from heapq import heappop, heappush

from atfm.methods.casa.bands import CLOSED, OUTSIDE
from atfm.methods.casa.board import FIXED, FREE, NO_BAND, Board


def seat_exempt(board: Board, flight: int) -> None:
    """Seat a flight without delay, on free slots only."""
    for entry in board.entries[flight]:
        band = board.filed_band[entry]
        if board.slot[band] == OUTSIDE:
            continue
        if board.claim[band] != FREE:
            band = _nearest_open(board, band, board.eto[entry], FREE - 1, ())
        if band != NO_BAND:
            board.claim[band] = FIXED
            board.held[entry] = band


def serve_queue(board: Board, flights: range) -> None:
    """Serve flights in order. One that is pushed out is served again before any later one."""
    queue: list[int] = []
    for flight in flights:
        _serve(board, flight, queue)
        while queue:
            _serve(board, heappop(queue), queue)


def _serve(board: Board, flight: int, queue: list[int]) -> None:
    start, slot, claim = board.start, board.slot, board.claim
    eto, priority, filed_band, held = board.eto, board.priority, board.filed_band, board.held
    entries = board.entries[flight]
    lost = board.lost.get(flight, ())

    delay, mpr = 0, -1
    asked: list[int] = []
    while True:
        largest = delay
        for entry in entries:
            band = filed_band[entry]
            if delay:
                band = bisect_right(start, eto[entry] + delay, band) - 1
            if slot[band] == OUTSIDE or (entry in asked and slot[band] != CLOSED):
                continue
            asked.append(entry)
            mine = priority[entry]
            while claim[band] <= mine or band in lost:
                band += 1
            # Entries are in the order of their regulations, so a tie stays with the lower id.
            if start[band] - eto[entry] > largest:
                largest, mpr = start[band] - eto[entry], board.regulation[entry]
        if largest == delay:
            break
        delay = largest
    board.delay_s[flight], board.mpr[flight] = delay, mpr

    for entry in entries:
        band = filed_band[entry]
        if delay:
            band = bisect_right(start, eto[entry] + delay, band) - 1
        if slot[band] == OUTSIDE:
            continue
        mine = priority[entry]
        if claim[band] <= mine or band in lost:
            band = _nearest_open(board, band, eto[entry] + delay, mine, lost)
            if band == NO_BAND:
                continue
        if claim[band] != FREE:
            other = board.holder[band]
            for given_up in board.entries[other]:
                if held[given_up] != NO_BAND:
                    claim[held[given_up]] = FREE
                    held[given_up] = NO_BAND
            board.lost.setdefault(other, set()).add(band)
            heappush(queue, other)
        claim[band], board.holder[band], held[entry] = mine, flight, band


def _nearest_open(board: Board, band: int, point: int, mine: int, lost: Container[int]) -> int:
    """The open slot nearest to a point and within the window width; the earlier of two."""
    start, slot, claim = board.start, board.slot, board.claim
    reach = board.width_s[band]
    found = NO_BAND
    other = band
    while point - start[other] <= reach:
        if claim[other] > mine and slot[other] >= 0 and other not in lost:
            found, reach = other, point - start[other] - 1
            break
        other -= 1
    other = band + 1
    while start[other] - point <= reach:
        if claim[other] > mine and slot[other] >= 0 and other not in lost:
            return other
        other += 1
    return found
