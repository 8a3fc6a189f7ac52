"""CASA step by step as docs/model.md words it, with no care for speed."""

from itertools import pairwise


class PlainCasa:
    """A slot is (regulation, time), and `held` maps it to (eto, flight, entry number)."""

    def __init__(self, plain):
        self.plain, self.held, self.lost = plain, {}, set()
        self.delay = dict.fromkeys(plain.flights, 0)
        self.mpr = dict.fromkeys(plain.flights)
        self.order = plain.planned_order(exempt=False)
        self.queue = set(self.order)
        for flight in plain.planned_order(exempt=True):
            self.seat(flight)
        while self.queue:
            flight = min(self.queue, key=self.order.index)
            self.queue.remove(flight)
            self.ask(flight)
            self.seat(flight)
        while sum(map(self.revise, self.order)):
            pass

    def band(self, regulation, time):
        """The slot whose band holds a time, or None."""
        period = self.plain.period(regulation, time)
        bands = pairwise([*period.slots, period.end])
        return next(((regulation, start) for start, end in bands if start <= time < end), None)

    def is_open(self, slot, flight, eto):
        if slot is None or (slot, flight) in self.lost:
            return False
        if slot not in self.held:
            return True
        their_eto, holder, _ = self.held[slot]
        exempt = self.plain.flights[holder].exempt or self.plain.flights[flight].exempt
        return not exempt and holder != flight and (their_eto, holder) > (eto, flight)

    def steps(self, flight, least):
        """The delays from `least` at which some entry's band may change."""
        found = {least}
        for regulation, eto in self.plain.entries[flight]:
            for p in self.plain.periods[regulation]:
                found |= {time - eto for time in (p.start, p.end, *p.slots) if time - eto > least}
        return sorted(found)

    def ask(self, flight):
        delay, asked, self.mpr[flight] = 0, set(), None
        while True:
            answers = []
            for number, (regulation, eto) in enumerate(self.plain.entries[flight]):
                period = self.plain.period(regulation, eto + delay)
                if period and (number not in asked or not period.slots):
                    asked.add(number)
                    answer = next(
                        d
                        for d in self.steps(flight, delay)
                        if not self.plain.period(regulation, eto + d)
                        or self.is_open(self.band(regulation, eto + d), flight, eto)
                    )
                    answers.append((-answer, regulation))
            if not answers:
                self.delay[flight] = delay
                return
            if -min(answers)[0] > delay:
                delay, self.mpr[flight] = -min(answers)[0], min(answers)[1]

    def seat(self, flight):
        for number, (regulation, eto) in enumerate(self.plain.entries[flight]):
            time = eto + self.delay[flight]
            if not (period := self.plain.period(regulation, time)):
                continue
            slots = sorted(self.plain.slots[regulation], key=lambda s: (abs(s - time), s))
            near = [(regulation, slot) for slot in slots if abs(slot - time) <= period.width]
            for slot in [self.band(regulation, time), *near]:
                if self.is_open(slot, flight, eto):
                    if slot in self.held:
                        other = self.held[slot][1]
                        self.lost.add((slot, other))
                        self.give_up(other)
                        self.queue.add(other)
                    self.held[slot] = eto, flight, number
                    break

    def give_up(self, flight):
        self.held = {slot: claim for slot, claim in self.held.items() if claim[1] != flight}

    def wanted(self, flight, delay):
        """The slots that a delay takes, and the first regulation that blocks it."""
        taken = {}
        for number, (regulation, eto) in enumerate(self.plain.entries[flight]):
            if self.plain.period(regulation, eto + delay):
                slot = self.band(regulation, eto + delay)
                if slot is None or slot in taken or self.held.get(slot, (0, flight))[1] != flight:
                    return taken, regulation
                taken[slot] = eto, flight, number
        return taken, None

    def revise(self, flight):
        for delay in self.steps(flight, 0):
            if delay >= self.delay[flight]:
                break
            taken, blocked = self.wanted(flight, delay)
            if not blocked:
                self.mpr[flight] = self.wanted(flight, delay - 1)[1] if delay else None
                self.delay[flight] = delay
                self.give_up(flight)
                self.held |= taken
                return True
        return False

    def seats(self):
        """Sorted (flight, regulation, slot time)."""
        return sorted((claim[1], *slot) for slot, claim in self.held.items())
