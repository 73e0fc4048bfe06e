import time


class Clock:
    def start_solver(self):
        self.began = time.time()

    def stop(self):
        self.took = time.time() - self.began
