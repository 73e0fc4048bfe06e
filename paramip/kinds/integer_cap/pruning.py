"""With an ε, the search finds more designs than its bounds need. This drops those that their neighbours can replace."""

from __future__ import annotations

import copy

from paramip.kinds.integer_cap.envelope import LowerEnvelope
from paramip.kinds.integer_cap.record import SearchState

_NEIGHBOURS = 4  # pieces on each side, whose designs may take over


def drop_needless_designs(record: SearchState) -> None:
    """One sweep along the cap, which keeps the guarantee proven at each step."""
    curve, designs, asked = record.curve, record.designs, record.goal.guarantee
    for design in dict.fromkeys(piece.owner.design for piece in curve.plans.pieces):
        pieces = curve.plans.pieces
        own = [at for at, piece in enumerate(pieces) if piece.owner.design == design]
        if not own:
            continue
        near = pieces[max(0, own[0] - _NEIGHBOURS) : own[-1] + _NEIGHBOURS + 1]
        trial = copy.copy(curve)
        trial.plans = LowerEnvelope(piece for piece in pieces if piece.owner.design != design)
        for other in dict.fromkeys(piece.owner.design for piece in near if piece.owner.design != design):
            for segment in designs[other]:
                trial.plans.add(segment)
        kept = set(map(id, pieces)) & set(map(id, trial.plans.pieces))
        changed = [piece for piece in (*pieces, *trial.plans.pieces) if id(piece) not in kept]
        low, high = min(piece.low for piece in changed), max(piece.high for piece in changed)
        is_proven = not trial.shortfalls(asked, low - 2 * curve.resolution(low), high + 2 * curve.resolution(high))
        if is_proven and record.fits(trial.plans):
            curve.plans = trial.plans
