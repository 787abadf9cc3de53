/-! ## Factors, in whole numbers -/

/-- A factor of at most `p / q`, or below that if `s` is 1. -/
structure Factor where (p q s : Nat)

def Factor.Allows (f : Factor) (load bound : Nat) : Prop := f.q * load + min load f.s ≤ f.p * bound
deriving Decidable

def Factor.Covers (f : Factor) (β : Rat) : Prop := ∀ a b : Nat, (a : Rat) ≤ β * b → f.Allows a b

theorem Factor.atMost {p q : Nat} {β : Rat} (h : β * q ≤ p) : Covers ⟨p, q, 0⟩ β := fun a b le => by
  have := Rat.mul_le_mul_of_nonneg_left le (Rat.natCast_nonneg (a := q))
  have := Rat.mul_le_mul_of_nonneg_left h (Rat.natCast_nonneg (a := b))
  have : ((q * a : Nat) : Rat) ≤ (p * b : Nat) := by simp only [Rat.natCast_mul]; grind
  simpa [Allows] using Rat.natCast_le_natCast.1 this

theorem Factor.finite (β : Rat) : Covers ⟨1, 0, 1⟩ β := fun a b le => by
  have : b = 0 → a ≤ 0 := fun zero => Rat.natCast_le_natCast.1 (by simpa [zero] using le)
  simp only [Allows]; omega

theorem Factor.below {p q : Nat} {β γ : Rat} (lt : β < γ) (h : 0 < q ∧ γ * q ≤ p) : Covers ⟨p, q, 1⟩ β := by
  intro a b le
  by_cases zero : b = 0
  · have : a = 0 := by simpa [Allows, zero] using finite β a b le
    simp [Allows, this]
  have := Rat.mul_le_mul_of_nonneg_left le (Rat.natCast_nonneg (a := q))
  have := Rat.mul_le_mul_of_nonneg_left h.2 (Rat.natCast_nonneg (a := b))
  have := Rat.mul_lt_mul_of_pos_left lt (Rat.natCast_pos.2 (Nat.mul_pos h.1 (Nat.pos_of_ne_zero zero)))
  have : ((q * a : Nat) : Rat) < (p * b : Nat) := by simp only [Rat.natCast_mul] at *; grind
  have := Rat.natCast_lt_natCast.1 this
  simp only [Allows]; omega

/-- No factor is below 1. -/
def never (claim : ∀ X, Q X → ∃ β : Rat, 1 ≤ β ∧ β < 1) : Reason S Q :=
  ⟨fun _ => true, fun X _ _ _ q _ _ => by have := claim X q; grind⟩

theorem Factor.Allows.mono {f : Factor} {a b a' b'} (h : f.Allows a b) (ha : a' ≤ a) (hb : b ≤ b') :
    f.Allows a' b' := by
  have := Nat.mul_le_mul_left f.q ha; have := Nat.mul_le_mul_left f.p hb
  unfold Allows at *; omega

/-- The least `x` for which the factor allows this load against the bound `x * d`. -/
def Factor.least (f : Factor) (load d : Nat) : Nat := (f.q * load + min load f.s + (f.p * d - 1)) / (f.p * d)

theorem Factor.Allows.least {f : Factor} {a x d} (h : f.Allows a (x * d)) : f.least a d ≤ x := by
  by_cases zero : f.p * d = 0
  · simp [Factor.least, zero]
  · rw [Factor.least, Nat.div_le_iff_le_mul_add_pred (by omega)]; unfold Allows at h; grind

/-- An amount per unit of weight, if the notion is weighted. -/
def per (weighted : Bool) (amount weight : Rat) : Rat := bif weighted then amount / weight else amount

def Setting.scale (S : Setting n m) (weighted : Bool) (i : Fin n) : Nat := bif weighted then S.w i else 1

theorem per_eq (weighted x i) : per weighted x (S.weights i) = x / S.scale weighted i := by
  cases weighted <;> simp [per, Setting.scale]; grind

theorem Factor.Covers.divided {f : Factor} {β} (covers : f.Covers β) {a b u v : Nat} (hu : 0 < u) (hv : 0 < v)
    (h : (a : Rat) / u ≤ β * (b / v)) : f.Allows (a * v) (b * u) := by
  have h := Rat.mul_le_mul_of_nonneg_left h (Rat.natCast_nonneg (a := u * v))
  have left := Rat.div_mul_cancel (a := a) (Rat.ne_of_gt (Rat.natCast_pos.2 hu))
  have right := Rat.div_mul_cancel (a := b) (Rat.ne_of_gt (Rat.natCast_pos.2 hv))
  generalize (a : Rat) / u = x, (b : Rat) / v = y at *
  apply covers
  simp only [Rat.natCast_mul, ← left, ← right] at h ⊢; grind

theorem Renaming.scale (r : Renaming S) (weighted i) : S.scale weighted (r.σ i) = S.scale weighted i := by
  simp [Setting.scale, r.w]

/-- The rest has to make up for all that the bundles lack. -/
theorem Completes.shortfall {A R} {s : Case n m} (h : Completes A s R) {f : Fin n → Fin m → Nat} {most}
    {need : Fin n → Nat} (le : ∀ j e, f j e ≤ most e) (needs : ∀ j, need j ≤ total (f j) (s.held j) + total (f j) (R j)) :
    ¬ Nat.blt (total most s.rest) (sum fun j => need j - total (f j) (s.held j)) := by
  rw [Nat.blt_eq, Nat.not_lt, ← h.deals]
  exact total_le fun j => by have := needs j; have := total_le (S := R j) (le j); omega
