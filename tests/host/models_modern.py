"""The later policies as their papers state them: each handles a whole miss in one place.

mm/policy/ must spread the same steps over `victim`, `evicted` and `loaded`. These models show that
the answers survive that. Lists have their oldest page first.
"""

from models import Model


class Cache(Model):
    """`miss(page, full)` admits the page, and returns the victim if the frames are full."""

    def victims(self, incoming):
        self.admitted = incoming
        return [self.miss(incoming, True)]

    def loaded(self, page):
        if page != self.admitted:
            self.miss(page, False)

    def __init__(self, *arguments, **settings):
        super().__init__(*arguments, **settings)
        self.admitted, self.hits, self.p = None, {}, 0
        for name in self.lists.split():
            setattr(self, name, [])


def move(page, source, target):
    source.remove(page)
    target.append(page)
    return page


class TwoQ(Cache):
    lists = "a1in a1out am"

    def hit(self, page):
        if page in self.am:
            move(page, self.am, self.am)

    def miss(self, page, full):
        remembered, victim = page in self.a1out, None
        if remembered:
            self.a1out.remove(page)
        if full and len(self.a1in) > self.size // 4:
            victim = move(self.a1in[0], self.a1in, self.a1out)
            del self.a1out[:-max(self.size // 2, 1)]
        elif full:
            victim = self.am.pop(0)
        (self.am if remembered else self.a1in).append(page)
        return victim


class Arc(Cache):
    lists = "t1 t2 b1 b2"

    def hit(self, page):
        move(page, self.t1 if page in self.t1 else self.t2, self.t2)

    def adapt(self, page):
        if page in self.b1:
            self.p = min(self.p + max(len(self.b2) // len(self.b1), 1), self.size)
        else:
            self.p = max(self.p - max(len(self.b1) // len(self.b2), 1), 0)

    def replace(self, page):
        if self.t1 and (len(self.t1) > self.p or (page in self.b2 and len(self.t1) == self.p)):
            return move(self.t1[0], self.t1, self.b1)
        return move(self.t2[0], self.t2, self.b2)

    def miss(self, page, full):
        victim = None
        if page in self.b1 + self.b2:
            self.adapt(page)
            victim = self.replace(page)
            move(page, self.b1 if page in self.b1 else self.b2, self.t2)
            return victim
        if len(self.t1) == self.size:
            victim = self.t1.pop(0)
        elif full:
            if len(self.t1 + self.b1) == self.size:
                self.b1.pop(0)
            elif len(self.b1 + self.b2) == self.size:
                self.b2.pop(0)
            victim = self.replace(page)
        self.t1.append(page)
        return victim


class Car(Arc):
    def hit(self, page):
        self.hits[page] = 1

    def replace(self, page):
        while True:
            first = len(self.t1) >= max(1, self.p)
            clock, history = (self.t1, self.b1) if first else (self.t2, self.b2)
            if not self.hits.pop(clock[0], 0):
                return move(clock[0], clock, history)
            move(clock[0], clock, self.t2)

    def miss(self, page, full):
        victim = self.replace(page) if full else None
        if page in self.b1 + self.b2:
            self.adapt(page)
            move(page, self.b1 if page in self.b1 else self.b2, self.t2)
            return victim
        if len(self.t1 + self.b1) == self.size:
            self.b1.pop(0)
        elif len(self.t1 + self.t2 + self.b1 + self.b2) == 2 * self.size:
            self.b2.pop(0)
        self.t1.append(page)
        return victim


class Lirs(Cache):
    lists = "stack queue lir"

    def hit(self, page):
        limit = self.size - max(self.size // 100, 1)
        if page in self.queue:
            self.queue.remove(page)
        if page not in self.lir:
            (self.lir if page in self.stack or len(self.lir) < limit else self.queue).append(page)
        self.stack = [other for other in self.stack if other != page] + [page]
        if len(self.lir) > limit:
            move(self.stack[0], self.lir, self.queue)
        while self.stack and self.stack[0] not in self.lir:
            self.stack.pop(0)
        absent = [other for other in self.stack if other not in self.lir + self.queue]
        for other in absent[:-2 * self.size]:
            self.stack.remove(other)

    def miss(self, page, full):
        victim = self.queue.pop(0) if full else None
        self.hit(page)
        return victim


class Sieve(Cache):
    lists = "queue"

    def hit(self, page):
        self.hits[page] = 1

    def miss(self, page, full):
        victim = None
        if full:
            while self.hits.pop(self.queue[self.hand], 0):
                self.hand = (self.hand + 1) % self.size
            victim = self.queue.pop(self.hand)
            if self.hand == len(self.queue):
                self.hand = 0
        self.queue.append(page)
        return victim


class S3Fifo(Cache):
    lists = "small main ghost"

    def hit(self, page):
        self.hits[page] = min(self.hits[page] + 1, 3)

    def evict(self, share):
        while self.small and len(self.main) <= share:
            if self.hits[self.small[0]] < 2:
                return move(self.small[0], self.small, self.ghost)
            self.hits[move(self.small[0], self.small, self.main)] = 0
        while self.hits[self.main[0]]:
            self.hits[move(self.main[0], self.main, self.main)] -= 1
        return self.main.pop(0)

    def miss(self, page, full):
        share = self.size - max(self.size // 10, 1)
        victim = self.evict(share) if full else None
        self.hits[page] = 0
        if page in self.ghost:
            move(page, self.ghost, self.main)
        else:
            self.small.append(page)
        del self.ghost[:max(len(self.ghost) - share, 0)]
        return victim


MODERN = {"2q": TwoQ, "arc": Arc, "car": Car, "lirs": Lirs, "sieve": Sieve, "s3-fifo": S3Fifo}
