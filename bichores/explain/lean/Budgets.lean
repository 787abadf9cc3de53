/-! ## That an allocation is MMS, PMMS or Pareto optimal: no partition or allocation keeps within budgets -/

/-- Each agent's cost is below its budget, which stands in the place of its weight, and their sum is below `T`. -/
def Within (S : Setting n m) (T : Nat) (Y : Allocation n m) : Prop :=
  (∀ j, total (S.c j) (bundle Y j) < S.w j) ∧ sum (fun j => total (S.c j) (bundle Y j)) < T

def overBudget {T} (i : Fin n) : Reason S (Within S T) where
  rejects s := Nat.ble (S.w i) (total (S.c i) (s.held i))
  sound X r s R q h rejects := by
    have := q.1 (r.σ i); have := Nat.le_of_ble_eq_true rejects
    rw [r.c, r.w, h.total_eq] at *; omega

/-- The sum is too high even if each of the rest goes to whoever finds it cheapest. -/
def overTotal {T} : Reason S (Within S T) where
  rejects s := Nat.ble T (sum (fun j => total (S.c j) (s.held j)) +
    total (fun e => ((List.finRange n).map (S.c · e)).min?.getD 0) s.rest)
  sound X r s R q h rejects := by
    refine Nat.not_le_of_lt q.2 (Nat.le_trans (Nat.le_of_ble_eq_true rejects) ?_)
    rw [← h.deals, ← total_add, ← r.sum_eq fun j => total (S.c j) (bundle X j)]
    refine total_le fun j => ?_
    rw [r.c, h.total_eq]
    exact Nat.add_le_add_left
      (total_le fun e => List.min?_getD_le_of_mem (List.mem_map.2 ⟨j, List.mem_finRange j, rfl⟩)) _

/-- Scaling an agent's costs by a positive rate changes no comparison between its bundles. -/
theorem undominated {T} (none : ¬ ∃ Y, Within S T Y) (c : Fin n → Fin m → Nat) (rate : Fin n → Nat) (X : Allocation n m)
    (h : (∀ i, 0 < rate i ∧ total (S.c i) (bundle X i) < S.w i ∧ ∀ e, S.c i e = rate i * c i e) ∧
      sum (fun i => total (S.c i) (bundle X i)) ≤ T) :
    ¬ ∃ Y : Allocation n m, (∀ i, cost (c i ·) (bundle Y i) ≤ cost (c i ·) (bundle X i)) ∧
      ∃ i, cost (c i ·) (bundle Y i) < cost (c i ·) (bundle X i) := fun ⟨Y, le, a, lt⟩ => by
  simp only [cost_eq, Rat.natCast_le_natCast, Rat.natCast_lt_natCast] at le lt
  have scaled (i L) : total (S.c i) L = rate i * total (c i) L := by
    induction L <;> simp [*, (h.1 i).2.2, Nat.mul_add]
  have le (i) : total (S.c i) (bundle Y i) ≤ total (S.c i) (bundle X i) := by
    rw [scaled, scaled]; exact Nat.mul_le_mul_left _ (le i)
  have lt : total (S.c a) (bundle Y a) < total (S.c a) (bundle X a) := by
    rw [scaled, scaled]; exact Nat.mul_lt_mul_of_pos_left lt (h.1 a).1
  refine none ⟨Y, fun i => Nat.lt_of_le_of_lt (le i) (h.1 i).2.1, Nat.lt_of_lt_of_le ?_ h.2⟩
  rw [sum, sum, total_erase (List.mem_finRange a), total_erase (List.mem_finRange a)]
  exact Nat.add_lt_add_of_lt_of_le lt (total_le le)

/-- Some part of each partition reaches its budget. -/
structure Share (k m : Nat) where
  {S : Setting k m}
  {T : Nat}
  none : ¬ ∃ P, Within S T P

/-- The share is about the costs `c`, and each budget is enough. -/
def Share.Serves {k} (share : Share k m) (c : Fin m → Nat) (enough : Fin k → Nat → Prop) : Prop :=
  (∀ j, enough j (share.S.w j) ∧ ∀ e, share.S.c j e = c e) ∧ sum (share.S.w · - 1) < share.T

theorem Share.Serves.part {k c enough} {share : Share k m} (h : share.Serves c enough) (P : Allocation k m) :
    ∃ j budget, enough j budget ∧ (budget : Rat) ≤ total c (bundle P j) :=
  Classical.byContradiction fun no =>
    have below (j) : total (share.S.c j) (bundle P j) < share.S.w j := Nat.lt_of_not_le fun le =>
      no ⟨j, _, (h.1 j).1, Rat.natCast_le_natCast.2 (funext (h.1 j).2 ▸ le)⟩
    share.none ⟨P, below, Nat.lt_of_le_of_lt (total_le fun j => Nat.le_sub_one_of_lt (below j)) h.2⟩

theorem meetsMaximin (weighted : Bool) (β : Rat) (c : Fin n → Fin m → Nat) (w : Fin n → Nat) (X : Allocation n m)
    (shares : List (Share n m))
    (h : 0 ≤ β ∧ ∀ i, 0 < w i ∧ ∃ share ∈ shares, share.Serves (c i) fun j budget =>
      per weighted (cost (c i ·) (bundle X i)) (w i) ≤ β * per weighted budget (w j)) :
    ∀ i, ∀ P : Allocation n m, ∃ j,
      per weighted (cost (c i ·) (bundle X i)) (w i) ≤ β * per weighted (cost (c i ·) (bundle P j)) (w j) := by
  intro i P
  obtain ⟨_, share, _, serves⟩ := h.2 i
  obtain ⟨j, budget, enough, le⟩ := serves.part P
  refine ⟨j, Rat.le_trans enough (Rat.mul_le_mul_of_nonneg_left ?_ h.1)⟩
  rw [cost_eq]; cases weighted
  · exact le
  · exact Rat.mul_le_mul_of_nonneg_right le (Rat.le_of_lt (Rat.inv_pos.2 (Rat.natCast_pos.2 (h.2 j).1)))

theorem meetsPairwise (β : Rat) (c : Fin n → Fin m → Nat) (X : Allocation n m) (shares : List (Share 2 m))
    (h : 0 ≤ β ∧ ∀ i j, i ≠ j → ∃ share ∈ shares, share.Serves (fun e => if X e = i ∨ X e = j then c i e else 0)
      fun _ budget => cost (c i ·) (bundle X i) ≤ β * budget) :
    ∀ i j, i ≠ j → ∀ P : Allocation 2 m, ∃ k,
      cost (c i ·) (bundle X i) ≤ β * cost (c i ·) ((bundle P k).filter fun e => X e = i ∨ X e = j) := by
  intro i j ne P
  obtain ⟨share, _, serves⟩ := h.2 i j ne
  obtain ⟨k, budget, enough, le⟩ := serves.part P
  have same (L : List (Fin m)) : total (c i) (L.filter fun e => X e = i ∨ X e = j) =
    total (fun e => if X e = i ∨ X e = j then c i e else 0) L := by induction L <;> grind [total]
  exact ⟨k, Rat.le_trans enough (Rat.mul_le_mul_of_nonneg_left (by rwa [cost_eq, same]) h.1)⟩

instance {k c enough} (share : Share k m) [∀ j x, Decidable (enough j x)] : Decidable (share.Serves c enough) := by
  unfold Share.Serves; infer_instance
