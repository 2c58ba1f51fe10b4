"""Writes payments.csv: made-up payments among 400 accounts, with three rings hidden in them."""

import csv
import random
from itertools import combinations

draw = random.Random(1).random  # Of Random's methods, only this one is the same in every Python.
rows = []


def between(low, high):
    return low + int(draw() * (high - low + 1))


def pay(payer, payee, least, most, month):
    amount = between(100 * least, 100 * most) / 100
    rows.append((f"2024-{month:02}-{between(1, 28):02}", f"A{payer:03}", f"A{payee:03}", amount))


# Everyday payments are small. Those of the first 40 accounts, a busy market, are also frequent.
for accounts, count in ((400, 1500), (40, 900)):
    for _ in range(count):
        payer, payee = between(1, accounts), between(1, accounts)
        if payer != payee:
            pay(payer, payee, 5, 80, month=between(2, 3))

# In March, the members of each ring pass large sums among themselves.
for ring in ((77, 123, 168, 204, 251, 310, 388), (59, 142, 219, 276, 341), (95, 187, 263, 352)):
    for one, other in combinations(ring, 2):
        payer, payee = (one, other) if draw() < 0.5 else (other, one)
        pay(payer, payee, 800, 990, month=3)

with open("payments.csv", "w", newline="") as file:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(("day", "payer", "payee", "amount"))
    writer.writerows(sorted(rows))
