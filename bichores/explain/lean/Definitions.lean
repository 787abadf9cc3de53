-- The definitions that a statement may use. An export copies the paragraphs that it needs.

/-- An allocation of `m` chores among `n` agents says who gets each chore. -/
abbrev Allocation (n m : Nat) := Fin m → Fin n

/-- The chores that agent `i` gets. -/
def bundle {n m : Nat} (X : Allocation n m) (i : Fin n) : List (Fin m) :=
  (List.finRange m).filter fun e => X e = i

/-- Costs are additive: some chores cost the sum of what each one costs. -/
def cost {m : Nat} (c : Fin m → Rat) (S : List (Fin m)) : Rat := (S.map c).sum

-- In the next definitions, `β` is the factor, `w i` is agent i's weight, and `c i e` its cost for chore e.
variable {n m : Nat} (β : Rat) (w : Fin n → Rat) (c : Fin n → Fin m → Rat) (X : Allocation n m)

/-- Envy-free: nobody finds another's bundle cheaper than their own. -/
def EF : Prop :=
  ∀ i j, cost (c i) (bundle X i) ≤ β * cost (c i) (bundle X j)

/-- Envy-free up to one chore: any envy ends when some chore leaves the envious agent's bundle. -/
def EF1 : Prop :=
  ∀ i j, bundle X i = [] ∨
    ∃ e ∈ bundle X i, cost (c i) ((bundle X i).erase e) ≤ β * cost (c i) (bundle X j)

/-- Envy-free up to any chore: any envy ends when any chore, even a free one, leaves that bundle. -/
def EFX : Prop :=
  ∀ i j, ∀ e ∈ bundle X i, cost (c i) ((bundle X i).erase e) ≤ β * cost (c i) (bundle X j)

/-- Envy-free up to any chore that is not free. -/
def EFXplus : Prop :=
  ∀ i j, ∀ e ∈ bundle X i, 0 < c i e →
    cost (c i) ((bundle X i).erase e) ≤ β * cost (c i) (bundle X j)

/-- The chores `S` are acceptable once at most `k` of them are removed. -/
def UpTo (acceptable : List (Fin m) → Prop) : (k : Nat) → (S : List (Fin m)) → Prop
  | 0, S => acceptable S
  | k + 1, S => S = [] ∨ ∃ e ∈ S, UpTo acceptable k (S.erase e)

/-- Envy-free up to `k` chores. -/
def EFk (k : Nat) : Prop :=
  ∀ i j, UpTo (fun S => cost (c i) S ≤ β * cost (c i) (bundle X j)) k (bundle X i)

/-- Envy-free up to any transfer: any envy ends when any chore moves to the envied agent. -/
def TEFX : Prop :=
  ∀ i j, ∀ e ∈ bundle X i, cost (c i) ((bundle X i).erase e) ≤ β * cost (c i) (e :: bundle X j)

/-- Weighted envy-free: envy compares costs per unit of weight. -/
def WEF : Prop :=
  ∀ i j, cost (c i) (bundle X i) / w i ≤ β * (cost (c i) (bundle X j) / w j)

/-- Weighted envy-free up to one chore: envy compares costs per unit of weight. -/
def WEF1 : Prop :=
  ∀ i j, bundle X i = [] ∨
    ∃ e ∈ bundle X i, cost (c i) ((bundle X i).erase e) / w i ≤ β * (cost (c i) (bundle X j) / w j)

/-- Weighted envy-free up to any chore, even a free one: envy compares costs per unit of weight. -/
def WEFX : Prop :=
  ∀ i j, ∀ e ∈ bundle X i,
    cost (c i) ((bundle X i).erase e) / w i ≤ β * (cost (c i) (bundle X j) / w j)

/-- Equitable: nobody's own cost is above another's own cost. -/
def EQ : Prop :=
  ∀ i j, cost (c i) (bundle X i) ≤ β * cost (c j) (bundle X j)

/-- Equitable up to one chore: without some chore, nobody's own cost is above another's own cost. -/
def EQ1 : Prop :=
  ∀ i j, bundle X i = [] ∨
    ∃ e ∈ bundle X i, cost (c i) ((bundle X i).erase e) ≤ β * cost (c j) (bundle X j)

/-- Equitable up to any chore, even a free one: without it, nobody's own cost is above another's. -/
def EQX : Prop :=
  ∀ i j, ∀ e ∈ bundle X i, cost (c i) ((bundle X i).erase e) ≤ β * cost (c j) (bundle X j)

/-- Proportional: nobody bears more than 1/n of what all the chores would cost them. -/
def PROP : Prop :=
  ∀ i, cost (c i) (bundle X i) ≤ β * (cost (c i) (List.finRange m) / n)

/-- Proportional up to one chore: without some chore, nobody bears more than 1/n of all the chores. -/
def PROP1 : Prop :=
  ∀ i, bundle X i = [] ∨
    ∃ e ∈ bundle X i, cost (c i) ((bundle X i).erase e) ≤ β * (cost (c i) (List.finRange m) / n)

/-- Proportional up to any chore, even a free one: without it, nobody bears more than 1/n of them all. -/
def PROPX : Prop :=
  ∀ i, ∀ e ∈ bundle X i, cost (c i) ((bundle X i).erase e) ≤ β * (cost (c i) (List.finRange m) / n)

/-- Proportional up to any chore that is not free. -/
def PROPXplus : Prop :=
  ∀ i, ∀ e ∈ bundle X i, 0 < c i e →
    cost (c i) ((bundle X i).erase e) ≤ β * (cost (c i) (List.finRange m) / n)

/-- Weighted proportional: nobody's part of all the chores is above their part of all the weights. -/
def WPROP : Prop :=
  ∀ i, cost (c i) (bundle X i) / w i ≤ β * (cost (c i) (List.finRange m) / ((List.finRange n).map w).sum)

/-- Weighted proportional up to one chore. -/
def WPROP1 : Prop :=
  ∀ i, bundle X i = [] ∨ ∃ e ∈ bundle X i,
    cost (c i) ((bundle X i).erase e) / w i ≤
      β * (cost (c i) (List.finRange m) / ((List.finRange n).map w).sum)

/-- Weighted proportional up to any chore, even a free one. -/
def WPROPX : Prop :=
  ∀ i, ∀ e ∈ bundle X i,
    cost (c i) ((bundle X i).erase e) / w i ≤
      β * (cost (c i) (List.finRange m) / ((List.finRange n).map w).sum)

/-- Maximin share: every partition into `n` parts has a part that costs you as much as your bundle. -/
def MMS : Prop :=
  ∀ i, ∀ P : Allocation n m, ∃ j, cost (c i) (bundle X i) ≤ β * cost (c i) (bundle P j)

/-- Weighted maximin share: every partition has a part that is as dear as your bundle, per unit of weight. -/
def WMMS : Prop :=
  ∀ i, ∀ P : Allocation n m, ∃ j, cost (c i) (bundle X i) / w i ≤ β * (cost (c i) (bundle P j) / w j)

/-- Pairwise maximin share: however your chores and another's are split in two, a part is as dear as yours. -/
def PMMS : Prop :=
  ∀ i j, i ≠ j → ∀ P : Allocation 2 m, ∃ k,
    cost (c i) (bundle X i) ≤ β * cost (c i) ((bundle P k).filter fun e => X e = i ∨ X e = j)

/-- Balanced: the sizes of any two bundles differ by at most one. -/
def BALANCED : Prop :=
  ∀ i j, (bundle X i).length ≤ (bundle X j).length + 1

/-- Pareto optimal: no allocation costs everybody at most as much, and somebody less. -/
def PO : Prop :=
  ¬ ∃ Y : Allocation n m,
    (∀ i, cost (c i) (bundle Y i) ≤ cost (c i) (bundle X i)) ∧
    (∃ i, cost (c i) (bundle Y i) < cost (c i) (bundle X i))
