/-! ## Why a case has no envy-free, equitable, proportional or balanced allocation

An agent's load only grows as it gets more chores. `θ` is the cost of the last chore that it drops. -/

inductive Drop | whole | one | upTo (k : Nat) | any | costly

instance upToDecidable {ok : List (Fin m) → Prop} [DecidablePred ok] : ∀ k B, Decidable (UpTo ok k B)
  | 0, B => inferInstanceAs (Decidable (ok B))
  | k + 1, B => have := upToDecidable (ok := ok) k; inferInstanceAs (Decidable (B = [] ∨ ∃ e ∈ B, UpTo ok k (B.erase e)))

def Drop.Passes (c : Fin m → Rat) (B : List (Fin m)) (ok : Rat → Prop) : Drop → Prop
  | whole => ok (cost c B)
  | one => B = [] ∨ ∃ e ∈ B, ok (cost c (B.erase e))
  | upTo k => UpTo (fun S => ok (cost c S)) k B
  | any => ∀ e ∈ B, ok (cost c (B.erase e))
  | costly => ∀ e ∈ B, 0 < c e → ok (cost c (B.erase e))

def Drop.load (f : Fin m → Nat) (held : List (Fin m)) (θ : Nat) : Drop → Nat
  | whole => total f held
  | one => total (fun e => min (f e) θ) held - θ
  | upTo k => total (fun e => min (f e) θ) held - k * θ
  | any => bif held.any (Nat.beq θ <| f ·) then total f held - θ else 0
  | costly => bif held.any (Nat.beq θ <| f ·) && Nat.blt 0 θ then total f held - θ else 0

theorem upTo_load {f : Fin m → Nat} {ok : Rat → Prop} (θ k B) (h : UpTo (fun S => ok (cost (f ·) S)) k B) :
    B = [] ∨ total (fun e => min (f e) θ) B ≤ k * θ ∨ ∃ l : Nat, total (fun e => min (f e) θ) B ≤ l + k * θ ∧ ok l := by
  induction k generalizing B with
  | zero => exact .inr (.inr ⟨total f B, by simpa using total_le (by omega), cost_eq f B ▸ h⟩)
  | succ k ih =>
    obtain empty | ⟨e, mem, h⟩ := h
    · exact .inl empty
    rw [total_erase mem, Nat.add_mul]
    obtain empty | _ | ⟨l, _, ok⟩ := ih _ h
    · exact .inr (.inl (by simp [empty]; omega))
    · exact .inr (.inl (by omega))
    · exact .inr (.inr ⟨l, by omega, ok⟩)

/-- A chore of the case is one of the bundle. -/
theorem Completes.has {r : Renaming S} {X s R} (h : Completes (r.kinds X) s R) {i θ}
    (has : (s.held i).any (Nat.beq θ <| S.c i ·)) : ∃ e ∈ bundle X (r.σ i), S.c i e = θ ∧
      total (S.c i) (s.held i) - θ ≤ total (S.c i) ((bundle X (r.σ i)).erase e) := by
  obtain ⟨kind, held, same⟩ := List.any_eq_true.1 has
  obtain ⟨e, mem, rfl⟩ := List.mem_map.1 ((h.split i).mem_iff.2 (List.mem_append_left _ held))
  have := h.total_eq i i
  simp only [S.valid.1, Nat.beq_eq, total_erase mem] at same this
  exact ⟨e, mem, by omega⟩

theorem Drop.Passes.load {r : Renaming S} {X s R} {d : Drop} {i ok} (h : Completes (r.kinds X) s R) (θ)
    (passes : d.Passes (S.costs (r.σ i)) (bundle X (r.σ i)) ok) :
    d.load (S.c i) (s.held i) θ = 0 ∨ ∃ l : Nat, d.load (S.c i) (s.held i) θ ≤ l ∧ ok l := by
  unfold Setting.costs at passes; rw [r.c] at passes
  have capped := total_perm (f := fun e => min (S.c i e) θ) (h.split i)
  simp only [Renaming.kinds, total_map, S.valid.1, total_append] at capped
  have upTo (k) (passes : UpTo (fun B => ok (cost (S.c i ·) B)) k (bundle X (r.σ i))) :
      (upTo k).load (S.c i) (s.held i) θ = 0 ∨ ∃ l : Nat, (upTo k).load (S.c i) (s.held i) θ ≤ l ∧ ok l := by
    simp only [Drop.load]
    obtain empty | _ | ⟨l, _, ok⟩ := upTo_load θ k _ passes
    · simp [empty] at capped; omega
    · omega
    · exact .inr ⟨l, by omega, ok⟩
  cases d with
  | whole => exact .inr ⟨_, h.total_eq i i ▸ Nat.le_add_right .., cost_eq .. ▸ passes⟩
  | one => simpa [Drop.load] using upTo 1 passes
  | upTo k => exact upTo k passes
  | any =>
    simp only [Drop.load, cond_eq_ite]; split
    · obtain ⟨e, mem, _, le⟩ := h.has ‹_›
      exact .inr ⟨_, le, cost_eq .. ▸ passes e mem⟩
    · exact .inl rfl
  | costly =>
    simp only [Drop.load, cond_eq_ite, Bool.and_eq_true, Nat.blt_eq]; split
    next both =>
      obtain ⟨e, mem, rfl, le⟩ := h.has both.1
      exact .inr ⟨_, le, cost_eq .. ▸ passes e mem (Rat.natCast_pos.2 both.2)⟩
    · exact .inl rfl

variable (f : Factor) (d : Drop) (weighted : Bool)

/-- The other bundles cannot all reach agent `i`'s load, as `i` sees them or, for `equity`, as their holders do. -/
def compared (equity : Bool) (positive : ∀ i, 0 < S.scale weighted i)
    (claim : ∀ X, Q X → ∃ β, f.Covers β ∧ ∀ i j, d.Passes (S.costs i) (bundle X i) fun load =>
      per weighted load (S.weights i) ≤
        β * per weighted (cost (S.costs (bif equity then j else i)) (bundle X j)) (S.weights j))
    (i : Fin n) (θ : Nat) : Reason S Q where
  rejects s := Nat.blt
    (total (bif equity then fun e => ((List.finRange n).map (S.c · e)).max?.getD 0 else S.c i) s.rest)
    (sum fun j => f.least (d.load (S.c i) (s.held i) θ * S.scale weighted j) (S.scale weighted i) -
      total (S.c (bif equity then j else i)) (s.held j))
  sound X r s R q h := h.shortfall (fun j e => by
      cases equity
      · exact Nat.le_refl _
      · exact List.le_max?_getD_of_mem (List.mem_map.2 ⟨j, List.mem_finRange j, rfl⟩)) fun j => by
    obtain ⟨β, covers, passes⟩ := claim X q
    apply Factor.Allows.least
    obtain zero | ⟨l, le, ok⟩ := (passes (r.σ i) (r.σ j)).load h θ
    · simp [zero, Factor.Allows]
    have viewer : S.c (bif equity then r.σ j else r.σ i) = S.c (bif equity then j else i) := by
      cases equity <;> simp [r.c]
    rw [per_eq, per_eq, cost_eq, viewer, h.total_eq, r.scale, r.scale] at ok
    exact (covers.divided (positive i) (positive j) ok).mono (Nat.mul_le_mul_right _ le) (Nat.le_refl _)

/-- The same, when the chore that `i` drops is added to the other bundle. -/
def transferred (claim : ∀ X, Q X → ∃ β, f.Covers β ∧ ∀ i j, ∀ e ∈ bundle X i,
      cost (S.costs i) ((bundle X i).erase e) ≤ β * cost (S.costs i) (e :: bundle X j))
    (i : Fin n) (θ : Nat) : Reason S Q where
  rejects s := (s.held i).any (Nat.beq θ <| S.c i ·) && Nat.blt (total (S.c i) s.rest)
    (sum fun j => f.least (total (S.c i) (s.held i) - θ) 1 - θ - total (S.c i) (s.held j))
  sound X r s R q h rejects := by
    obtain ⟨has, short⟩ := Bool.and_eq_true_iff.1 rejects
    obtain ⟨β, covers, passes⟩ := claim X q
    obtain ⟨e, mem, rfl, le⟩ := h.has has
    refine h.shortfall (f := fun _ => S.c i) (fun _ _ => Nat.le_refl _) (fun j => ?_) short
    have ok := passes (r.σ i) (r.σ j) e mem
    rw [cost_eq, cost_eq, r.c, total_cons, h.total_eq] at ok
    have := ((covers _ _ ok).mono le (Nat.le_of_eq (Nat.mul_one _).symm)).least
    omega

/-- Agent `i`'s load is above its proportional share. -/
def proportional (positive : ∀ i, 0 < S.scale weighted i)
    (claim : ∀ X, Q X → ∃ β, f.Covers β ∧ ∀ i, d.Passes (S.costs i) (bundle X i) fun load =>
      per weighted load (S.weights i) ≤
        β * (cost (S.costs i) (List.finRange m) / bif weighted then cost S.weights (List.finRange n) else n))
    (i : Fin n) (θ : Nat) : Reason S Q where
  rejects s := ¬ f.Allows (d.load (S.c i) (s.held i) θ * sum (S.scale weighted)) (sum (S.c i) * S.scale weighted i)
  sound X r s R q h rejects := of_decide_eq_true rejects <| by
    obtain ⟨β, covers, passes⟩ := claim X q
    obtain zero | ⟨l, le, ok⟩ := (passes (r.σ i)).load h θ
    · simp [zero, Factor.Allows]
    have ones (L : List (Fin n)) : total (S.scale false) L = L.length := by
      induction L <;> simp [*, Setting.scale]; omega
    have all : (bif weighted then cost S.weights (List.finRange n) else n) = sum (S.scale weighted) := by
      cases weighted
      · simp [sum, ones]
      · exact cost_eq ..
    rw [per_eq, cost_eq, all, r.c, r.scale] at ok
    exact (covers.divided (positive i) (Nat.lt_of_lt_of_le (positive i) (le_sum ..)) ok).mono
      (Nat.mul_le_mul_right _ le) (Nat.le_refl _)

/-- The other bundles cannot all come within one chore of agent `i`'s. -/
def balanced (claim : ∀ X, Q X → ∀ i j, (bundle X i).length ≤ (bundle X j).length + 1) (i : Fin n) :
    Reason S Q where
  rejects s := Nat.blt (total (fun _ => 1) s.rest)
    (sum fun j => (s.held i).length - 1 - total (fun _ => 1) (s.held j))
  sound X r s R q h := h.shortfall (fun _ _ => Nat.le_refl _) fun j => by
    have ones (L : List (Fin m)) : total (fun _ => 1) L = L.length := by induction L <;> simp [*]; omega
    have := claim X q (r.σ i) (r.σ j); have := (h.split i).length_eq; have := (h.split j).length_eq
    simp only [Renaming.kinds, List.length_map, List.length_append, ones] at *; omega
