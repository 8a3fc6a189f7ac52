"""CASA's true revision: delayed flights move up into slots that have come free."""

from bisect import bisect_right

from atfm.methods.casa.bands import OUTSIDE
from atfm.methods.casa.board import FREE, NO_BAND, Board


def true_revision(board: Board, flights: range) -> None:
    """Move flights up, in order and again and again, until none can move."""
    # Bytes, since `find` then skips a whole queue of taken slots in one call.
    taken = bytearray([claim != FREE for claim in board.claim])
    delayed = [flight for flight in flights if board.delay_s[flight]]
    # A flight that could not move need not try again until one of its regulations frees a slot.
    tried_at = dict.fromkeys(delayed, -1)
    freed_at = dict.fromkeys(board.regulation, 0)
    regulation, moves, moved = board.regulation, 0, True
    while moved:
        moved = False
        for flight in delayed:
            entries = board.entries[flight]
            for entry in entries:
                if freed_at[regulation[entry]] > tried_at[flight]:
                    break
            else:
                continue
            if _move_up(board, taken, flight):
                moves, moved = moves + 1, True
                for entry in entries:
                    freed_at[regulation[entry]] = moves
            tried_at[flight] = moves


def _move_up(board: Board, taken: bytearray, flight: int) -> bool:
    entries, held, present = board.entries[flight], board.held, board.delay_s[flight]
    for entry in entries:
        if held[entry] != NO_BAND:
            taken[held[entry]] = False

    delay = 0
    while delay < present and (blocked := _first_block(board, taken, entries, delay)):
        delay = blocked[1]
    moves = delay < present
    if moves:
        blocked = _first_block(board, taken, entries, delay - 1) if delay else None
        board.delay_s[flight] = delay
        board.mpr[flight] = board.regulation[blocked[0]] if blocked else -1
        for entry in entries:
            band = bisect_right(board.start, board.eto[entry] + delay) - 1
            held[entry] = NO_BAND if board.slot[band] == OUTSIDE else band

    for entry in entries:
        if held[entry] != NO_BAND:
            taken[held[entry]] = True
    return moves


def _first_block(
    board: Board, taken: bytearray, entries: range, delay: int
) -> tuple[int, int] | None:
    """The first entry that has no slot at a delay, and the least delay that might give it one."""
    start, eto = board.start, board.eto
    before = NO_BAND
    for entry in entries:
        band = board.filed_band[entry]
        if delay:
            band = bisect_right(start, eto[entry] + delay, band) - 1
        # A flight's two entries into one regulation are neighbours, and may not share a slot.
        if taken[band] or (band == before and board.slot[band] != OUTSIDE):
            return entry, start[taken.find(0, band + 1)] - eto[entry]
        before = band
    return None
