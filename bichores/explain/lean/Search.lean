/-! ## A search that hands out the chores one at a time

It shows that no allocation has a property `Q`. Each case ends with a `Reason`. Identical chores go to agents
in rising order, and identical agents are sorted by their bundles. `refuted` proves that this loses nothing. -/

def total {α : Type} (f : α → Nat) : List α → Nat
  | [] => 0
  | e :: S => Nat.add (f e) (total f S)

/-- A sum over all agents. -/
abbrev sum (g : Fin n → Nat) : Nat := total g (List.finRange n)

section
variable {α γ : Type} {f g : α → Nat} {S T : List α} {e : α}
@[simp] theorem total_nil : total f [] = 0 := rfl
@[simp] theorem total_cons : total f (e :: S) = f e + total f S := rfl
@[simp] theorem total_append : total f (S ++ T) = total f S + total f T := by
  induction S <;> simp [*, Nat.add_assoc]
theorem total_map {h : γ → α} {L : List γ} : total f (L.map h) = total (fun x => f (h x)) L := by
  induction L <;> simp [*]
theorem total_add : total (fun e => f e + g e) S = total f S + total g S := by
  induction S <;> simp [*]; omega
theorem total_le (h : ∀ e, f e ≤ g e) : total f S ≤ total g S := by
  induction S <;> simp [*, Nat.add_le_add]
theorem total_perm (h : S.Perm T) : total f S = total f T := by
  induction h <;> simp [*]; omega
theorem total_erase [BEq α] [LawfulBEq α] (h : e ∈ S) : total f S = f e + total f (S.erase e) :=
  total_perm (List.perm_cons_erase h)
theorem total_eq_zero : total f S = 0 ↔ ∀ e ∈ S, f e = 0 := by
  induction S <;> simp [*]
end

theorem le_sum (g : Fin n → Nat) (a : Fin n) : g a ≤ sum g := by
  rw [sum, total_erase (List.mem_finRange a)]; omega

/-- Two sums that differ in one term. -/
theorem sum_update (g g' : Fin n → Nat) (a : Fin n) (h : ∀ j, j ≠ a → g' j = g j) :
    sum g' + g a = sum g + g' a := by
  have same (L : List (Fin n)) : a ∉ L → total g' L = total g L := by induction L <;> grind [total]
  have := same _ (List.nodup_finRange n).not_mem_erase
  rw [sum, sum, total_erase (List.mem_finRange a), total_erase (f := g) (List.mem_finRange a)]; omega

theorem sum_bundles (X : Allocation n m) (f : Fin m → Nat) : sum (fun j => total f (bundle X j)) = sum f := by
  unfold bundle sum
  induction List.finRange m with
  | nil => simp [total_eq_zero]
  | cons e L ih =>
    have := sum_update (fun j => total f (L.filter (X · = j))) (fun j => total f ((e :: L).filter (X · = j)))
      (X e) (by grind)
    simp [sum] at this ⊢; omega

/-- If the lists `R` hold the chores `e :: L` between them, one has `e`, and without it they hold `L`. -/
def Deals (R : Fin n → List (Fin m)) (L : List (Fin m)) := ∀ f, sum (fun j => total f (R j)) = total f L

theorem Deals.holder {R : Fin n → List (Fin m)} {e L} (h : Deals R (e :: L)) : ∃ j, e ∈ R j := by
  have := h fun x => if x = e then 1 else 0
  have : sum (fun j => total (fun x => if x = e then 1 else 0) (R j)) ≠ 0 := by simp [this]
  simpa [sum, total_eq_zero] using this

theorem Deals.erase {R : Fin n → List (Fin m)} {e L a} (h : Deals R (e :: L)) (mem : e ∈ R a) :
    Deals (fun j => if j = a then (R a).erase e else R j) L := fun f => by
  have := sum_update (fun j => total f (R j)) (fun j => total f (if j = a then (R a).erase e else R j)) a
    (by grind)
  simp [h f, total_erase (f := f) mem] at this ⊢; omega

/-- Whole costs and weights. Chore `kind e` stands for the identical chore `e`. -/
structure Setting (n m : Nat) where
  c : Fin n → Fin m → Nat
  w : Fin n → Nat
  kind : Fin m → Fin m
  order : List (Fin m)
  valid : (∀ i e, c i (kind e) = c i e) ∧ order.isPerm ((List.finRange m).map kind)

abbrev Setting.costs (S : Setting n m) (i : Fin n) (e : Fin m) : Rat := S.c i e
abbrev Setting.weights (S : Setting n m) (i : Fin n) : Rat := S.w i

/-- A case: the kinds that each agent holds so far, the rest, and the first agent who may get the next one. -/
structure Case (n m : Nat) where
  held : Fin n → List (Fin m)
  rest : List (Fin m)
  first : Nat

/-- That agent gets the next chore. -/
def Case.yes (s : Case n m) : Case n m :=
  match s.rest with
  | [] => s
  | e :: rest => ⟨fun j => bif Nat.beq j s.first then e :: s.held j else s.held j, rest,
      if rest.head? = some e then s.first else 0⟩

/-- That agent gets no more chores of this kind. -/
def Case.no (s : Case n m) : Case n m := { s with first := s.first + 1 }

/-- The bundles `A` come from the case, when each agent `j` gets `R j` of the rest. -/
structure Completes (A : Fin n → List (Fin m)) (s : Case n m) (R : Fin n → List (Fin m)) : Prop where
  split : ∀ j, (A j).Perm (s.held j ++ R j)
  deals : Deals R s.rest
  passed : ∀ (j : Fin n) e, j < s.first → s.rest.head? = some e → e ∉ R j

theorem Completes.step {A R} {s : Case n m} (h : Completes A s R) :
    (∃ R', Completes A s.yes R') ∨ (s.first + 1 < n ∧ Completes A s.no R) := by
  obtain ⟨held, _ | ⟨e, rest⟩, first⟩ := s
  · exact .inl ⟨R, h⟩
  have passed := (h.passed · e · rfl)
  by_cases gets : ∃ a : Fin n, a = first ∧ e ∈ R a
  · obtain ⟨a, rfl, mem⟩ := gets
    refine .inl ⟨_, fun j => (h.split j).trans ?_, h.deals.erase mem, by simp only [Case.yes]; grind⟩
    by_cases same : j = a
    · simpa [Case.yes, same] using ((List.perm_cons_erase mem).append_left _).trans List.perm_middle
    · simp [Case.yes, same, cond_eq_ite, Fin.val_inj]
  · obtain ⟨a, mem⟩ := h.deals.holder
    exact .inr ⟨by grind, h.split, h.deals, by simp only [Case.no]; grind⟩

/-- A permutation `σ` of the agents that keeps their costs and weights. -/
structure Renaming (S : Setting n m) where
  (σ τ : Fin n → Fin n)
  inverse : ∀ i, σ (τ i) = i ∧ τ (σ i) = i
  c : ∀ i, S.c (σ i) = S.c i
  w : ∀ i, S.w (σ i) = S.w i

def Renaming.none (S : Setting n m) : Renaming S := ⟨id, id, by simp, by simp, by simp⟩

variable {S : Setting n m} {Q : Allocation n m → Prop}

theorem Renaming.sum_eq (r : Renaming S) (g : Fin n → Nat) : sum (fun j => g (r.σ j)) = sum g := by
  have nodup : ((List.finRange n).map r.σ).Nodup :=
    (List.nodup_finRange n).map _ fun a b => by have := r.inverse; grind
  rw [sum, ← total_map]
  refine total_perm ((List.perm_ext_iff_of_nodup nodup (List.nodup_finRange n)).2 fun a => ?_)
  simpa using ⟨r.τ a, (r.inverse a).1⟩

/-- The kinds in each renamed agent's bundle. -/
def Renaming.kinds (r : Renaming S) (X : Allocation n m) (j : Fin n) := (bundle X (r.σ j)).map S.kind

theorem Renaming.deals (r : Renaming S) (X : Allocation n m) :
    Deals (r.kinds X) ((List.finRange m).map S.kind) := fun f => by
  simp only [kinds, total_map]
  exact (r.sum_eq _).trans (sum_bundles X _)

def Setting.Twins (S : Setting n m) (i j : Fin n) := i < j ∧ S.w i = S.w j ∧ ∀ e, S.c i e = S.c j e
deriving Decidable

/-- Identical agents can be sorted by any number `g`, since a swap lowers the sum of `j * g (σ j)`. -/
theorem sorted (g : Fin n → Nat) (r : Renaming S) :
    ∃ r : Renaming S, ∀ i j, S.Twins i j → g (r.σ j) ≤ g (r.σ i) := by
  induction size : sum (fun j => j.val * g (r.σ j)) using Nat.strongRecOn generalizing r with | _ _ ih
  refine Classical.byContradiction fun no => no ⟨r, fun i j ⟨lt, w, c⟩ => Nat.le_of_not_lt fun less => no ?_⟩
  let swap (k : Fin n) := if k = i then j else if k = j then i else k
  have := r.inverse; have := r.c; have := r.w; have c := funext c
  refine ih _ ?_ ⟨fun k => r.σ (swap k), fun k => swap (r.τ k), by grind, by grind, by grind⟩ rfl
  let half (k : Fin n) := k.val * g (r.σ (if k = i then j else k))
  have one := sum_update (fun k => k.val * g (r.σ k)) half i (by grind)
  have two := sum_update half (fun k => k.val * g (r.σ (swap k))) j (by grind)
  obtain ⟨d, hd⟩ := Nat.exists_eq_add_of_lt (show i.val < j.val from lt)
  have := Nat.mul_le_mul_left d (Nat.le_of_lt less)
  have ne : j ≠ i := by omega
  simp only [half, swap, ne, if_true, if_false, hd, Nat.add_mul] at one two size ⊢
  omega

/-- A test that rejects only cases in which no allocation has the property `Q`. -/
structure Reason (S : Setting n m) (Q : Allocation n m → Prop) where
  rejects : Case n m → Bool
  sound : ∀ X (r : Renaming S) s R, Q X → Completes (r.kinds X) s R → rejects s → False

/-- A reason applies to one whole allocation as well. -/
theorem Reason.fails (reason : Reason S Q) (X : Allocation n m)
    (h : reason.rejects ⟨(Renaming.none S).kinds X, [], 0⟩) : ¬ Q X :=
  fun q => reason.sound X (.none S) _ (fun _ => []) q ⟨by simp, by simp [Deals, sum, total_eq_zero], by simp⟩ h

/-- Bundles are sorted by this weight, in which a chore outweighs all those of later kinds. -/
def Setting.key (S : Setting n m) (e : Fin m) : Nat := (m + 1) ^ (m - S.order.idxOf e)

inductive Tree (S : Setting n m) (Q : Allocation n m → Prop)
  | ask (yes no : Tree S Q)
  | last (yes : Tree S Q) -- The last agent has to take the chore.
  | because (reason : Reason S Q)
  | unsorted (i j : Fin n) -- Agent `i` can no longer catch up with its twin `j`.

noncomputable def Tree.closes (tree : Tree S Q) : Case n m → Bool :=
  tree.rec (fun _ _ yes no s => yes s.yes && no s.no) (fun _ yes s => Nat.ble n (s.first + 1) && yes s.yes)
    (·.rejects) fun i j s => decide (S.Twins i j) && Nat.blt
      (total S.key (s.held i) + total (fun e => if i < s.first ∧ s.rest.head? = some e then 0 else S.key e) s.rest)
      (total S.key (s.held j))

/-- No sorted allocation in this case has the property `Q`. -/
def Closed (S : Setting n m) (Q : Allocation n m → Prop) (s : Case n m) : Prop :=
  ∀ X (r : Renaming S) R, Q X → (∀ i j, S.Twins i j → total S.key (r.kinds X j) ≤ total S.key (r.kinds X i)) →
    ¬ Completes (r.kinds X) s R

theorem Closed.ask {s} (yes : Closed S Q s.yes) (no : Closed S Q s.no) : Closed S Q s :=
  fun X r R q sorted h => h.step.elim (fun ⟨R, h⟩ => yes X r R q sorted h) (no X r R q sorted ·.2)

theorem Closed.last {s} (yes : Closed S Q s.yes) (last : n ≤ s.first + 1) : Closed S Q s :=
  fun X r _ q sorted h => h.step.elim (fun ⟨R, h⟩ => yes X r R q sorted h) (by omega)

theorem Tree.closed (tree : Tree S Q) {s} (h : tree.closes s) : Closed S Q s := by
  induction tree generalizing s with
  | ask _ _ yes no => have h := Bool.and_eq_true_iff.1 h; exact .ask (yes h.1) (no h.2)
  | last _ yes => have h := Bool.and_eq_true_iff.1 h; exact .last (yes h.2) (Nat.le_of_ble_eq_true h.1)
  | because reason => exact fun X r R q _ completes => reason.sound X r s R q completes h
  | unsorted i j =>
    intro X r R _ sorted completes
    simp only [closes, Bool.and_eq_true, decide_eq_true_eq, Nat.blt_eq] at h
    generalize open_key : (fun e => if i < s.first ∧ s.rest.head? = some e then 0 else S.key e) = f at h
    have same (L : List (Fin m)) : (∀ e ∈ L, f e = S.key e) → total f L = total S.key L := by
      induction L <;> simp_all
    have := same (R i) (by have := completes.passed i; grind)
    have := completes.deals f ▸ le_sum (fun j => total f (R j)) i
    have := sorted i j h.1
    simp only [total_perm (completes.split _), total_append] at this
    omega

def Setting.start (S : Setting n m) : Case n m := ⟨fun _ => [], S.order, 0⟩

theorem refuted (closed : Closed S Q S.start) : ¬ ∃ X, Q X := fun ⟨X, q⟩ =>
  have ⟨r, sorted⟩ := sorted (fun j => total S.key ((bundle X j).map S.kind)) (.none S)
  closed X r (r.kinds X) q sorted ⟨by simp [Setting.start],
    fun f => (r.deals X f).trans (total_perm (List.isPerm_iff.1 S.valid.2).symm), by simp [Setting.start]⟩

theorem cost_eq (f : Fin m → Nat) (L : List (Fin m)) : cost (fun e => (f e : Rat)) L = total f L := by
  induction L <;> simp_all [cost]

/-- What a bundle costs an agent, in terms of the case. -/
theorem Completes.total_eq {r : Renaming S} {X s R} (h : Completes (r.kinds X) s R) (i j : Fin n) :
    total (S.c i) (bundle X (r.σ j)) = total (S.c i) (s.held j) + total (S.c i) (R j) := by
  simpa [Renaming.kinds, total_map, S.valid.1] using total_perm (f := S.c i) (h.split j)
