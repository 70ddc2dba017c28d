"""A token-bucket shaper: in any time t, at most depth + rate × t jobs get through."""

from collections import deque

import qviz


class TokenBucket(qviz.Node):
    """Each job takes one token, and waits if there is none. The bucket starts full."""

    metrics = ("tokens_found",)

    def start(self):
        self.rate, self.depth = self.settings["rate"], self.settings["depth"]
        self.tokens, self.counted_at = self.depth, self.now
        self.waiting = deque()
        self.timer = None

    def receive(self, job):
        self.fill()
        self.record("tokens_found", self.tokens)
        self.waiting.append(job)
        self.release()

    def wake(self, timer):
        self.fill()
        self.tokens = max(self.tokens, 1.0)  # rounding may have left it a hair short
        self.release()

    def changed(self):
        self.fill()  # at the old rate, up to now
        self.rate, self.depth = self.settings["rate"], self.settings["depth"]
        self.tokens = min(self.tokens, self.depth)
        self.release()

    def fill(self):
        self.tokens = min(self.tokens + self.rate * (self.now - self.counted_at), self.depth)
        self.counted_at = self.now

    def release(self):
        while self.waiting and self.tokens >= 1:
            self.tokens -= 1
            self.send(self.waiting.popleft())
        self.cancel(self.timer)
        if self.waiting and self.rate > 0 and self.depth >= 1:
            self.timer = self.schedule((1 - self.tokens) / self.rate, name="token")
