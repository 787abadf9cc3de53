/-! ## Why a case has no allocation that is MMS, PMMS or Pareto optimal: a better partition or allocation -/

/-- Bundles of kinds can be filled with real chores. -/
theorem realise {k : Nat} (somebody : Fin k) (kind : Fin m → Fin m) {L : List (Fin m)} (nodup : L.Nodup)
    {B : Fin k → List (Fin m)} (deals : Deals B (L.map kind)) :
    ∃ Y : Allocation k m, ∀ j f, total (fun e => f (kind e)) (L.filter (Y · = j)) = total f (B j) := by
  induction L generalizing B with
  | nil => exact ⟨fun _ => somebody, fun j f => (Nat.le_zero.1 (deals f ▸ le_sum (total f <| B ·) j :)).symm⟩
  | cons e L ih =>
    obtain ⟨a, mem⟩ := deals.holder
    obtain ⟨Y, hY⟩ := ih nodup.of_cons (deals.erase mem)
    refine ⟨fun x => if x = e then a else Y x, fun j f => ?_⟩
    have same : L.filter (fun x => (if x = e then a else Y x) = j) = L.filter (Y · = j) :=
      List.filter_congr (by grind)
    have := hY j f; have := total_erase (f := f) mem
    rw [List.filter_cons, same]; grind [total]

/-- The bundles after some moves, each of which names a kind, its giver and its taker. -/
def moved (held : Fin n → List (Fin m)) : List (Fin m × Fin n × Fin n) → Fin n → List (Fin m)
  | [], j => held j
  | (e, giver, taker) :: moves, j =>
    if j = giver then (moved held moves j).erase e else if j = taker then e :: moved held moves j else moved held moves j

/-- The moves harm nobody and help somebody, whoever gets the rest. -/
def improved (claim : ∀ X, Q X → ¬ ∃ Y : Allocation n m,
      (∀ i, cost (S.costs i) (bundle Y i) ≤ cost (S.costs i) (bundle X i)) ∧
      ∃ i, cost (S.costs i) (bundle Y i) < cost (S.costs i) (bundle X i))
    (moves : List (Fin m × Fin n × Fin n)) : Reason S Q where
  rejects s := ((List.finRange n).flatMap (moved s.held moves)).isPerm ((List.finRange n).flatMap s.held) &&
    (List.finRange n).all (fun j => Nat.ble (total (S.c j) (moved s.held moves j)) (total (S.c j) (s.held j))) &&
    (List.finRange n).any (fun j => Nat.blt (total (S.c j) (moved s.held moves j)) (total (S.c j) (s.held j)))
  sound X r s R q h rejects := by
    generalize moved s.held moves = B at rejects
    simp only [Bool.and_eq_true, List.isPerm_iff, List.all_eq_true, List.any_eq_true, List.mem_finRange,
      Nat.ble_eq, Nat.blt_eq, true_and, forall_const] at rejects
    obtain ⟨⟨perm, nobodyLoses⟩, a, gains⟩ := rejects
    have flat (f) (B : Fin n → List (Fin m)) (L : List (Fin n)) :
      total f (L.flatMap B) = total (fun j => total f (B j)) L := by induction L <;> simp [*]
    have deals : Deals (fun j => B (r.τ j) ++ R (r.τ j)) ((List.finRange m).map S.kind) := fun f => by
      have := total_perm (f := f) perm
      rw [← r.sum_eq, ← r.deals X f]
      simp only [flat] at this
      simp only [r.inverse, total_perm (h.split _), total_append, sum, total_add, this]
    obtain ⟨Y, hY⟩ := realise a S.kind (List.nodup_finRange m) deals
    have new (j) : total (S.c j) (bundle Y (r.σ j)) = total (S.c j) (B j) + total (S.c j) (R j) := by
      simpa [S.valid.1, r.inverse, bundle] using hY (r.σ j) (S.c j)
    refine claim X q ⟨Y, fun j => (r.inverse j).1 ▸ ?_, r.σ a, ?_⟩ <;> rw [cost_eq, cost_eq, r.c, new, h.total_eq]
    · exact Rat.natCast_le_natCast.2 (Nat.add_le_add_right (nobodyLoses _) _)
    · exact Rat.natCast_lt_natCast.2 (by omega)

/-- Agent `i` holds more than any part of this partition allows. -/
def maximin (f : Factor) (weighted : Bool) (positive : ∀ i, 0 < S.scale weighted i)
    (claim : ∀ X, Q X → ∃ β, f.Covers β ∧ ∀ i, ∀ P : Allocation n m, ∃ j,
      per weighted (cost (S.costs i) (bundle X i)) (S.weights i) ≤
        β * per weighted (cost (S.costs i) (bundle P j)) (S.weights j))
    (i : Fin n) (parts : List (Fin n)) : Reason S Q where
  rejects s := (List.finRange n).all fun j => ¬ f.Allows (total (S.c i) (s.held i) * S.scale weighted j)
    (total (S.c i) (bundle (parts.getD · i) j) * S.scale weighted i)
  sound X r s R q h rejects := by
    obtain ⟨β, covers, passes⟩ := claim X q
    obtain ⟨j, ok⟩ := passes (r.σ i) (parts.getD · i)
    rw [per_eq, per_eq, cost_eq, cost_eq, r.c, r.scale, h.total_eq] at ok
    exact of_decide_eq_true (List.all_eq_true.1 rejects j (List.mem_finRange j))
      ((covers.divided (positive i) (positive j) ok).mono (Nat.mul_le_mul_right _ (by omega)) (Nat.le_refl _))

/-- The moves split the chores of `i` and `j` better for `i`, even if all the rest is added to each part. -/
def pairwise (f : Factor) (valid : f.q ≤ f.p ∧ f.s ≤ 1)
    (claim : ∀ X, Q X → ∃ β, f.Covers β ∧ ∀ i j, i ≠ j → ∀ P : Allocation 2 m, ∃ k,
      cost (S.costs i) (bundle X i) ≤ β * cost (S.costs i) ((bundle P k).filter fun e => X e = i ∨ X e = j))
    (i j : Fin n) (moves : List (Fin m × Fin n × Fin n)) : Reason S Q where
  rejects s := i ≠ j ∧ (moved s.held moves i ++ moved s.held moves j).isPerm (s.held i ++ s.held j) ∧
    ¬ f.Allows (total (S.c i) (s.held i)) (total (S.c i) (moved s.held moves j) + total (S.c i) s.rest) ∧
    ¬ f.Allows (total (S.c i) (s.held i) + total (S.c i) s.rest) (total (S.c i) (moved s.held moves i) + total (S.c i) s.rest)
  sound X r s R q h rejects := by
    obtain ⟨ne, perm, theirs, ours⟩ := of_decide_eq_true rejects
    clear rejects; generalize moved s.held moves = B at *
    obtain ⟨β, covers, passes⟩ := claim X q
    have ne : r.σ i ≠ r.σ j := by have := r.inverse; grind
    let both := (List.finRange m).filter fun e => X e = r.σ i ∨ X e = r.σ j
    have union (f) : total f both = total f (bundle X (r.σ i)) + total f (bundle X (r.σ j)) := by
      unfold both bundle; induction List.finRange m <;> grind [total]
    have deals : Deals (fun k : Fin 2 => if k = 0 then B i ++ R i else B j ++ R j) (both.map S.kind) := fun f => by
      have := total_perm (f := f) (List.isPerm_iff.1 perm)
      have := total_perm (f := f) (h.split i); have := total_perm (f := f) (h.split j)
      rw [sum, show List.finRange 2 = [0, 1] from rfl, total_map, union]
      simp only [Renaming.kinds, total_map, total_append] at *; simp; omega
    obtain ⟨P, hP⟩ := realise 0 S.kind ((List.nodup_finRange m).filter _) deals
    obtain ⟨k, ok⟩ := passes (r.σ i) (r.σ j) ne P
    have part : total (S.c i) ((bundle P k).filter fun e => X e = r.σ i ∨ X e = r.σ j) = _ :=
      Eq.trans (by simp [bundle, S.valid.1, Bool.and_comm]) (hP k (S.c i))
    rw [cost_eq, cost_eq, r.c, h.total_eq, part] at ok
    have allows := covers _ _ ok
    have within (a) := h.deals (S.c i) ▸ le_sum (total (S.c i) <| R ·) a
    split at allows <;> rw [total_append] at allows
    · obtain ⟨more, eq⟩ := Nat.exists_eq_add_of_le (within i)
      have := Nat.mul_le_mul_right more valid.1
      have : total (S.c i) (s.held i) ≠ 0 := fun zero => theirs (by simp [zero, Factor.Allows])
      simp only [Factor.Allows, eq, Nat.mul_add] at allows ours; omega
    · exact theirs (allows.mono (by omega) (Nat.add_le_add_left (within j) _))
