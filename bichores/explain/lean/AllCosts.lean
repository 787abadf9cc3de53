/-! ## Writing a definition out as inequalities between the costs, with the chores in some order -/

/-- The `k`-th chore is `π k`. -/
structure Order (m : Nat) where
  (π τ : Fin m → Fin m)
  chore : ∀ e, π (τ e) = e
  place : ∀ k, τ (π k) = k

theorem Order.given (m : Nat) : ∃ r : Order m, ∀ k, r.π k = k := ⟨⟨id, id, by simp, by simp⟩, by simp⟩

/-- The chores can be sorted by one agent's costs. -/
theorem Order.sorted (f : Fin m → Rat) : ∃ r : Order m, ∀ k l, k < l → f (r.π k) ≤ f (r.π l) := by
  have perm := List.mergeSort_perm (List.finRange m) (f · ≤ f ·)
  have rising := List.pairwise_mergeSort (le := (f · ≤ f ·)) (by grind) (by grind) (List.finRange m)
  generalize (List.finRange m).mergeSort _ = L at *
  have size : L.length = m := by simpa using perm.length_eq
  have nodup := perm.nodup_iff.2 (List.nodup_finRange m)
  have found (e) : L.idxOf e < L.length := List.idxOf_lt_length_of_mem (perm.mem_iff.2 (List.mem_finRange e))
  refine ⟨⟨fun k => L[k.val], fun e => ⟨L.idxOf e, by have := found e; omega⟩, by simp, ?_⟩, fun k l lt => ?_⟩
  · exact fun k => Fin.ext (nodup.idxOf_getElem ..)
  · simpa using List.pairwise_iff_getElem.1 rising k l (by omega) (by omega) lt

def Each {α : Type} (p : α → Prop) : List α → Prop
  | [] => True
  | x :: L => p x ∧ Each p L

theorem each {α : Type} {p : α → Prop} {L} : Each p L ↔ ∀ x ∈ L, p x := by induction L <;> simp [Each, *]
theorem allAgents {p : Fin n → Prop} : (∀ i, p i) ↔ Each p (List.finRange n) := by simp [each]
theorem someAgent {p : Fin n → Prop} : (∃ i, p i) ↔ ¬ Each (¬ p ·) (List.finRange n) := by simp [each]

theorem cost_perm {f : Fin m → Rat} {S T} (h : S.Perm T) : cost f S = cost f T := by
  induction h <;> grind [cost]

/-- Every list of `m` owners. -/
def owners (n : Nat) : Nat → List (List (Fin n))
  | 0 => [[]]
  | m + 1 => (List.finRange n).flatMap fun i => (owners n m).map (i :: ·)

theorem mem_owners (o : List (Fin n)) : o ∈ owners n o.length := by induction o <;> simp [owners, *]

variable [NeZero n] (r : Order m) {o : List (Fin n)} {j : Fin n} {f : Fin m → Rat} {p : Fin m → Prop}

/-- The `k`-th chore goes to the `k`-th owner. -/
def Order.allocation (o : List (Fin n)) : Allocation n m := fun e => o.getD (r.τ e) 0

def Order.held (o : List (Fin n)) (j : Fin n) := ((List.finRange m).filter fun k : Fin m => o.getD k 0 = j).map r.π

theorem Order.all {q : Allocation n m → Prop} : (∀ X, q X) ↔ Each (fun o => q (r.allocation o)) (owners n m) := by
  refine ⟨fun h => each.2 fun _ _ => h _, fun h X => ?_⟩
  have eq : r.allocation (List.ofFn (X <| r.π ·)) = X := funext fun e => by simp [allocation, r.chore]
  exact eq ▸ each.1 h _ (by simpa using mem_owners (List.ofFn (X <| r.π ·)))

theorem Order.perm : (List.finRange m).Perm ((List.finRange m).map r.π) :=
  (List.perm_ext_iff_of_nodup (List.nodup_finRange m)
    ((List.nodup_finRange m).map _ fun a b => by have := r.place; grind)).2 fun e => by
      simpa using ⟨r.τ e, r.chore e⟩

theorem Order.owner {k} : r.allocation o (r.π k) = o.getD k 0 := by simp [allocation, r.place]

theorem Order.same : (bundle (r.allocation o) j).Perm (r.held o j) := by
  simpa [bundle, held, List.filter_map, Function.comp_def, r.owner] using r.perm.filter (r.allocation o · = j)

theorem Order.written :
    cost f (bundle (r.allocation o) j) = cost f (r.held o j) ∧
    (∀ e, cost f (e :: bundle (r.allocation o) j) = f e + cost f (r.held o j)) ∧
    (∀ q, cost f ((bundle (r.allocation o) j).filter q) = cost f ((r.held o j).filter q)) ∧
    (∀ e, cost f ((bundle (r.allocation o) j).erase e) =
      cost f (r.held o j) - if r.allocation o e = j then f e else 0) := by
  have whole : cost f _ = _ := cost_perm (r.same (o := o) (j := j))
  refine ⟨whole, fun e => cost_perm (r.same.cons e), fun q => cost_perm (r.same.filter q), fun e => ?_⟩
  have mem : e ∈ bundle (r.allocation o) j ↔ r.allocation o e = j := by simp [bundle]
  split
  · have := cost_perm (f := f) (List.perm_cons_erase (mem.2 ‹_›)); grind [cost]
  · rw [List.erase_of_not_mem (by rwa [mem])]; grind

theorem Order.total : cost f (List.finRange m) = cost f ((List.finRange m).map r.π) := cost_perm r.perm
theorem Order.size : (bundle (r.allocation o) j).length = (r.held o j).length := r.same.length_eq
theorem Order.empty : bundle (r.allocation o) j = [] ↔ (r.held o j).length = 0 := by simp [← r.size]
theorem Order.every : (∀ e ∈ bundle (r.allocation o) j, p e) ↔ Each p (r.held o j) := by
  simp [each, r.same.mem_iff]
theorem Order.some : (∃ e ∈ bundle (r.allocation o) j, p e) ↔ ¬ Each (¬ p ·) (r.held o j) := by
  simp [each, r.same.mem_iff]
