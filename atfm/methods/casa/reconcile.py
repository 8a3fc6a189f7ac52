"""CASA's main step: each flight takes its MPR's delay and is forced into the other regulations."""

from bisect import bisect_right
from collections.abc import Container
from heapq import heappop, heappush

from atfm.methods.casa.board import FIXED, FREE, UNREGULATED, Board, Entry

NO_BAND = -1


def seat_exempt(board: Board, flights: range) -> dict[int, int]:
    """Seat flights without delay, on free slots only. Returns each seated entry's band."""
    seated = {}
    for flight in flights:
        for entry, eto, band, _, _ in board.entries[flight]:
            if board.claim[band] < FREE:
                band = _nearest_open(board, band, eto, FREE - 1, ())
            if band != NO_BAND and board.claim[band] == FREE:
                board.claim[band], seated[entry] = FIXED, band
    return seated


def serve_queue(board: Board, flights: range) -> None:
    """Serve flights in order. One that is pushed out is served again before any later one.

    A busy day serves each flight several times, so this is one loop over local names.
    """
    start, claim, holding, holder = board.start, board.claim, board.holding, board.flight
    all_entries, delay_s, penalised = board.entries, board.delay_s, board.penalised
    asks_again_s = board.asks_again_s
    #: For each flight, the bands that it was pushed out of.
    losses: list[set[int]] = [set() for _ in all_entries]
    queue: list[int] = []
    for flight in flights:
        while True:
            entries, lost = all_entries[flight], losses[flight]
            delay, worst = 0, -1
            for mine, eto, band, _, _ in entries:
                if claim[band] <= mine or band in lost:
                    band += 1
                    while claim[band] <= mine or band in lost:
                        band += 1
                    # Entries are in the order of their regulations, so the lower id keeps a tie.
                    if start[band] - eto > delay:
                        delay, worst = start[band] - eto, mine
            if delay >= asks_again_s[flight]:
                delay, worst = _ask_again(board, entries, lost, delay, worst)
            delay_s[flight], penalised[flight] = delay, worst

            held = holding[flight] = []
            for mine, eto, band, band_ends, last in entries:
                if delay >= band_ends:
                    band = bisect_right(start, eto + delay, band, last) - 1
                theirs = claim[band]
                if theirs <= mine or band in lost:
                    band = _nearest_open(board, band, eto + delay, mine, lost)
                    if band == NO_BAND:
                        continue
                    theirs = claim[band]
                if theirs < FREE:
                    other = holder[theirs]
                    for given_up in holding[other]:
                        claim[given_up] = FREE
                    losses[other].add(band)
                    heappush(queue, other)
                elif theirs == UNREGULATED:
                    continue
                claim[band] = mine
                held.append(band)
            if not queue:
                break
            flight = heappop(queue)


def _ask_again(
    board: Board, entries: list[Entry], lost: Container[int], delay: int, worst: int
) -> tuple[int, int]:
    """Ask the entries that a delay pushes into a regulation, or into a period without slots."""
    start, claim = board.start, board.claim
    asked: list[int] = []
    while True:
        largest = delay
        for mine, eto, filed, band_ends, last in entries:
            band = filed if delay < band_ends else bisect_right(start, eto + delay, filed, last) - 1
            if claim[band] == UNREGULATED:
                continue
            if board.closed[band] or (claim[filed] == UNREGULATED and mine not in asked):
                asked.append(mine)
                while claim[band] <= mine or band in lost:
                    band += 1
                if start[band] - eto > largest:
                    largest, worst = start[band] - eto, mine
        if largest == delay:
            return delay, worst
        delay = largest


def _nearest_open(board: Board, band: int, point: int, mine: int, lost: Container[int]) -> int:
    """The open slot nearest to a point and within the window width; the earlier of two."""
    start, claim, reach = board.start, board.claim, board.width_s[band]
    found, other = NO_BAND, band - 1
    while point - start[other] <= reach:
        if mine < claim[other] <= FREE and other not in lost:
            found, reach = other, point - start[other] - 1
            break
        other -= 1
    other = band + 1
    while start[other] - point <= reach:
        if mine < claim[other] <= FREE and other not in lost:
            return other
        other += 1
    return found
