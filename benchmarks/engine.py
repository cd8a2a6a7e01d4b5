"""The embedded engine and Basilisk side by side, in craft-steps per CPU second."""

from statistics import median

from like_work import basilisk_speed, our_speed

ROUNDS = 7


def main() -> None:
    print("craft  los_formation  Basilisk  ratio (target: 50)")
    for count, duration in ((7, 100), (64, 10), (512, 2)):
        # In turns, so that a change in the machine's load falls on both.
        pairs = [
            (our_speed(count, 20 * duration), basilisk_speed(count, duration))
            for _ in range(ROUNDS)
        ]
        ours, theirs = (median(speeds) for speeds in zip(*pairs, strict=True))
        ratio = median(own / other for own, other in pairs)
        print(f"{count:5d}  {ours:13,.0f}  {theirs:8,.0f}  {ratio:5.1f}", flush=True)


if __name__ == "__main__":
    main()
