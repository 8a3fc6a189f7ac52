"""CASA's true revision: delayed flights move up into slots that have come free."""

from bisect import bisect_right

from atfm.methods.casa.board import FREE, UNREGULATED, Board, Entry


def true_revision(board: Board, flights: range) -> None:
    """Move flights up, in order and again and again, until none can move."""
    # Bytes, since `find` then skips a whole queue of taken slots in one call.
    taken = bytearray([claim < FREE for claim in board.claim])
    delayed = [flight for flight in flights if board.delay_s[flight]]
    # A flight that could not move need not try again until a slot within its reach comes free.
    freed, newly_freed = bytearray([True]) * len(taken), bytearray(len(taken))
    start, delay_s = board.start, board.delay_s
    while any(freed):
        for flight in delayed:
            entries, present = board.entries[flight], delay_s[flight]
            for _, eto, band, _, last in entries:
                band = freed.find(True, band, last)
                if band >= 0 and start[band] - eto < present:
                    break
            else:
                continue
            held = board.holding[flight]
            for band in held:
                taken[band] = False
            delay = 0
            while delay < present and (blocked := _first_block(board, taken, entries, delay)):
                delay = blocked[1]
            if delay < present:
                _move(board, taken, flight, delay)
                for band in held:
                    if band not in board.holding[flight]:
                        freed[band] = newly_freed[band] = True
            for band in board.holding[flight]:
                taken[band] = True
        freed, newly_freed = newly_freed, bytearray(len(taken))


def _move(board: Board, taken: bytearray, flight: int, delay: int) -> None:
    entries, claim = board.entries[flight], board.claim
    blocked = _first_block(board, taken, entries, delay - 1) if delay else None
    board.delay_s[flight], board.penalised[flight] = delay, blocked[0] if blocked else -1
    for band in board.holding[flight]:
        claim[band] = FREE
    held = board.holding[flight] = []
    for entry, eto, band, _, last in entries:
        band = bisect_right(board.start, eto + delay, band, last) - 1
        if claim[band] != UNREGULATED:
            claim[band] = entry
            held.append(band)


def _first_block(
    board: Board, taken: bytearray, entries: list[Entry], delay: int
) -> tuple[int, int] | None:
    """The first entry that has no slot at a delay, and the least delay that might give it one."""
    before = -1
    for entry, eto, band, band_ends, last in entries:
        if delay >= band_ends:
            band = bisect_right(board.start, eto + delay, band, last) - 1
        # A flight's two entries into one regulation are neighbours, and may not share a slot.
        if taken[band] or (band == before and board.claim[band] != UNREGULATED):
            return entry, board.start[taken.find(False, band + 1)] - eto
        before = band
    return None
