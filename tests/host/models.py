"""The textbook policies again, written from the rules in docs/policies.md and as plainly as can be.

They share nothing with mm/policy/. A model names the victims that its rule allows: one, unless the
rule says "random". It is then told which was taken, and carries on from there.
"""

from collections import namedtuple

Step = namedtuple("Step", "fault victims writeback frames")


class Model:
    ticks_clear_referenced = False

    def __init__(self, references, frames, tick=0, load_ref=1, **settings):
        self.references, self.size, self.settings = references, frames, settings
        self.period, self.load_ref = tick or frames, load_ref
        self.frames = [None] * frames  # by frame number
        self.pages = []  # loaded earliest first; min() and max() keep the first of equals
        self.r, self.m, self.used = {}, {}, {}
        self.now = self.hand = self.faults = self.writebacks = 0

    def step(self, taken=None):
        """Makes the next reference. `taken` settles a random choice."""
        page, write = self.references[self.now]
        self.now += 1
        fault, victims, writeback = page not in self.frames, [None], False
        if not fault:
            self.hit(page)
            self.r[page] = 1
        else:
            self.faults += 1
            if None in self.frames:
                self.frames[self.frames.index(None)] = page
            else:
                victims = self.victims(page)
                victim = taken if taken in victims else victims[0]
                writeback = bool(self.m[victim])
                self.writebacks += writeback
                self.pages.remove(victim)
                self.frames[self.frames.index(victim)] = page
            self.pages.append(page)
            self.r[page], self.m[page] = self.load_ref, 0
            self.loaded(page)
        self.m[page] |= write
        self.used[page] = self.now
        if self.now % self.period == 0:
            self.tick()
            if self.ticks_clear_referenced:
                self.r = dict.fromkeys(self.r, 0)
        for gone in self.surplus(fault):
            self.writebacks += self.m[gone]
            self.pages.remove(gone)
            self.frames[self.frames.index(gone)] = None
        return Step(fault, victims, writeback, list(self.frames))

    def surplus(self, fault):
        return []

    def loaded(self, page):
        pass

    def hit(self, page):
        pass

    def tick(self):
        pass

    def from_hand(self):
        return self.frames[self.hand:] + self.frames[:self.hand]

    def rest_after(self, page):
        self.hand = (self.frames.index(page) + 1) % self.size
        return [page]


class Fifo(Model):
    def victims(self, incoming):
        return self.pages[:1]


class Lifo(Model):
    def victims(self, incoming):
        return self.pages[-1:]


class Opt(Model):
    def victims(self, incoming):
        future = [page for page, _ in self.references[self.now:]]
        return [max(self.pages, key=lambda p: future.index(p) if p in future else len(future))]


class Lru(Model):
    def victims(self, incoming):
        return [min(self.pages, key=self.used.get)]


class Mru(Model):
    def victims(self, incoming):
        return [max(self.pages, key=self.used.get)]


class WsWindow(Lru):
    def surplus(self, fault):
        window = self.references[max(self.now - self.settings["tau"], 0):self.now]
        return set(self.pages) - {page for page, _ in window}


class Pff(Lru):
    last_fault = 0

    def surplus(self, fault):
        before = self.last_fault
        self.last_fault = self.now if fault else before
        if not fault or self.now - before <= self.settings["tau"]:
            return []
        return [page for page in self.pages if self.used[page] < before]


class Random(Model):
    def victims(self, incoming):
        return list(self.pages)


class SecondChance(Model):
    def victims(self, incoming):
        for page in self.from_hand() * 2:
            if not self.r[page]:
                return self.rest_after(page)
            self.r[page] = 0


class Clock(SecondChance):
    def rest_after(self, page):
        super().rest_after(page)
        if self.settings.get("hand") == "stays":
            self.hand = self.frames.index(page)
        return [page]


class EnhancedClock(Model):
    def stepwise(self):
        for page in self.from_hand() * 3:
            if self.r[page]:
                self.r[page] = 0
            elif self.m[page]:
                self.m[page] = 0
                self.writebacks += 1
            else:
                return self.rest_after(page)

    def victims(self, incoming):
        if self.settings.get("sweep") == "stepwise":
            return self.stepwise()
        while True:
            for page in self.from_hand():
                if (self.r[page], self.m[page]) == (0, 0):
                    return self.rest_after(page)
            for page in self.from_hand():
                if (self.r[page], self.m[page]) == (0, 1):
                    return self.rest_after(page)
                self.r[page] = 0


class Nru(Model):
    ticks_clear_referenced = True

    def victims(self, incoming):
        lowest = min((self.r[page], self.m[page]) for page in self.pages)
        return [page for page in self.pages if (self.r[page], self.m[page]) == lowest]


class Counting(Model):
    def __init__(self, *arguments, **settings):
        super().__init__(*arguments, **settings)
        self.count = {}

    def loaded(self, page):
        self.count[page] = 0


class Nfu(Counting):
    ticks_clear_referenced = True

    def tick(self):
        for page in self.pages:
            self.count[page] += self.r[page]

    def victims(self, incoming):
        return [min(self.pages, key=lambda page: self.count[page] + self.r[page])]


class Aging(Counting):
    def shift(self):
        top = 2**(self.settings.get("age_bits", 8) - 1)
        for page in self.pages:
            self.count[page] = self.count[page] // 2 + top * self.r[page]
            self.r[page] = 0

    def tick(self):
        if self.settings.get("age_on") != "replacement":
            self.shift()

    def victims(self, incoming):
        if self.settings.get("age_on") == "replacement":
            self.shift()
            return self.rest_after(min(self.from_hand(), key=self.count.get))
        return [min(self.pages, key=lambda page: (self.r[page], self.count[page]))]


class Lfu(Counting):
    sign = 1

    def loaded(self, page):
        self.count[page] = 1 + (self.count.get(page, 0) if self.settings.get("keep_counts") else 0)

    def hit(self, page):
        self.count[page] += 1

    def tick(self):
        decay = self.settings.get("decay")
        if decay and self.now // self.period % decay == 0:
            self.count = {page: count // 2 for page, count in self.count.items()}

    def victims(self, incoming):
        by_use = self.settings.get("tie") == "lru"
        pages = sorted(self.pages, key=self.used.get) if by_use else self.pages
        return [min(pages, key=lambda page: self.sign * self.count[page])]


class Mfu(Lfu):
    sign = -1


class WorkingSet(Model):
    ticks_clear_referenced = True

    def __init__(self, *arguments, tau=100, **settings):
        super().__init__(*arguments, **settings)
        self.tau, self.stamp = tau, {}

    def loaded(self, page):
        self.stamp[page] = self.now

    def tick(self):
        self.stamp.update({page: self.now for page in self.pages if self.r[page]})

    def is_old(self, page):
        return self.now - self.stamp[page] > self.tau

    def victims(self, incoming):
        self.tick()
        idle = [page for page in self.pages if not self.r[page]]
        if idle:
            return [next(filter(self.is_old, idle), min(idle, key=self.stamp.get))]
        return [page for page in self.pages if not self.m[page]] or list(self.pages)


class WsClock(WorkingSet):
    """With a disk that takes no time, so that no write is ever pending."""

    def victims(self, incoming):
        for page in self.from_hand():
            if self.r[page]:
                self.r[page], self.stamp[page] = 0, self.now
            elif self.is_old(page):
                if not self.m[page]:
                    return self.rest_after(page)
                self.m[page] = 0
                self.writebacks += 1
        clean = [page for page in self.from_hand() if not self.m[page]]
        if old := list(filter(self.is_old, clean)):
            return self.rest_after(old[0])
        if self.settings.get("fallback") == "oldest":
            return self.rest_after(min(self.from_hand(), key=self.stamp.get))
        return self.rest_after((clean or self.from_hand())[0])


TEXTBOOK = {
    "fifo": Fifo, "opt": Opt, "lru": Lru, "lru-counter": Lru, "mru": Mru, "random": Random,
    "second-chance": SecondChance, "clock": Clock, "enhanced-clock": EnhancedClock, "nru": Nru,
    "nfu": Nfu, "aging": Aging, "lfu": Lfu, "mfu": Mfu, "working-set": WorkingSet,
    "wsclock": WsClock, "lifo": Lifo, "ws-window": WsWindow, "pff": Pff,
}


def lru_distances(references):
    """The depth of each reference in the LRU stack, from 1; None for a first reference."""
    stack, distances = [], []
    for page, _ in references:
        distances.append(stack.index(page) + 1 if page in stack else None)
        stack = [page] + [other for other in stack if other != page]
    return distances
