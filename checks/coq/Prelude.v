(* What the theorems speak of, and the textbook facts that we prove here. Only the definitions need reading. *)
Require Export Reals Lra.
Require Import Psatz FunctionalExtensionality Classical.
Require Fin.
#[global] Open Scope R_scope.

(** * Definitions *)

(* a^s. It is the usual power if a > 0 or s is an integer, so that 0^0 = 1, and is otherwise 0. *)
Definition power (a s : R) : R :=
  if Rlt_dec 0 a then Rpower a s else if Req_EM_T s (IZR (Int_part s)) then powerRZ a (Int_part s) else 0.

(* Euclidean space of dimension d. The operator norm, opnorm, is defined below as a supremum. *)
Definition axis := Fin.t.
Definition cell d := (axis d * axis d)%type.
Definition vector d := axis d -> R.
Definition matrix d := cell d -> R.
Fixpoint total d : vector d -> R :=
  match d with O => fun _ => 0 | S n => fun v => v Fin.F1 + total n (fun i => v (Fin.FS i)) end.
Definition dot d (u v : vector d) := total d (fun i => u i * v i).
Definition norm d (v : vector d) := sqrt (dot d v v).
Definition times d (M : matrix d) (v : vector d) : vector d := fun i => total d (fun j => M (i, j) * v j).
Definition outer d (u v : vector d) : matrix d := fun i => u (fst i) * v (snd i).
Definition trace d (M : matrix d) := total d (fun i => M (i, i)).

Definition linear X (F : (X -> R) -> R) := forall c f g, F (fun x => c * f x + g x) = c * F f + F g.

(* A probability law, by what we use of its mean. Every probability measure gives one: call f integrable if |f| is
   below a function with a finite integral, extend the integral to those f by Hahn-Banach, and to the rest linearly. *)
Record law (X : Type) := {
  mean : (X -> R) -> R;
  integrable : (X -> R) -> Prop;
  mean_linear : linear X mean;
  mean_constant : forall c, mean (fun _ => c) = c;
  mean_monotone : forall f, integrable f -> (forall x, 0 <= f x) -> 0 <= mean f;
  integrable_constant : forall c, integrable (fun _ => c);
  integrable_linear : forall c f g, integrable f -> integrable g -> integrable (fun x => c * f x + g x);
  integrable_abs : forall f, integrable f -> integrable (fun x => Rabs (f x));
  dominated : forall f g, integrable g -> (forall x, Rabs (f x) <= g x) -> integrable f }.

(* For vectors and matrices, coordinate by coordinate. *)
Definition means X (P : law X) J (f : X -> J -> R) : J -> R := fun i => mean X P (fun x => f x i).
Definition integrables X (P : law X) J (f : X -> J -> R) := forall i, integrable X P (fun x => f x i).

(* Those demands are consistent. *)
Definition point_mass X (x : X) : law X.
Proof. refine {| mean := fun f => f x; integrable := fun _ => True |}; unfold linear; auto. Defined.

(** * Arithmetic, for replaying certificates *)

Lemma ext X Y (f g : X -> Y) : (forall x, f x = g x) -> f = g.
Proof. apply functional_extensionality. Qed.
Lemma pointwise X (f g : X -> R) : f = g -> forall x, f x = g x. Proof. now intros ->. Qed.
Lemma gap_le {a b} : a <= b -> 0 <= b - a. Proof. lra. Qed.
Lemma gap_lt {a b} : a < b -> 0 < b - a. Proof. lra. Qed.
Lemma weak {a} : 0 < a -> 0 <= a. Proof. lra. Qed.
Lemma mul_le {a b} : 0 <= a -> 0 <= b -> 0 <= a * b. Proof. apply Rmult_le_pos. Qed.
Lemma mul_lt {a b} : 0 < a -> 0 < b -> 0 < a * b. Proof. apply Rmult_lt_0_compat. Qed.
Lemma square a : 0 <= a * a. Proof. apply Rle_0_sqr. Qed.
Ltac piecewise := unfold Rabs, Rmax in *; repeat destruct Rcase_abs; repeat destruct Rle_dec; lra.

(** * Powers *)

Lemma power_real a s : 0 < a -> power a s = Rpower a s.
Proof. unfold power; destruct Rlt_dec; tauto. Qed.
Lemma power_integer a z : power a (IZR z) = powerRZ a z.
Proof.
  unfold power; destruct Rlt_dec; [symmetry; now apply powerRZ_Rpower|].
  assert (E : Int_part (IZR z) = z) by (unfold Int_part; rewrite <- (up_tech (IZR z) z); rewrite ?plus_IZR; lia || lra).
  rewrite E; now destruct Req_EM_T.
Qed.
Lemma power_0 a : power a 0 = 1. Proof. apply power_integer. Qed.
Lemma power_of_one s : power 1 s = 1.
Proof. rewrite power_real by lra; unfold Rpower; now rewrite ln_1, Rmult_0_r, exp_0. Qed.
Lemma power_of_zero s : 0 < s -> power 0 s = 0.
Proof.
  intro H; unfold power; destruct Rlt_dec; [lra|]; destruct Req_EM_T as [E|]; trivial.
  rewrite E in H; apply lt_IZR in H; destruct (Int_part s); try lia; apply pow_i; lia.
Qed.
Lemma power_positive a s : 0 < a -> 0 < power a s.
Proof. intro; rewrite power_real by trivial; apply exp_pos. Qed.
Lemma power_nonnegative a s : 0 <= a -> 0 <= s -> 0 <= power a s.
Proof.
  intros [A| <-] [S| <-]; rewrite ?power_0; try lra; [now apply weak, power_positive|rewrite power_of_zero; lra].
Qed.
Lemma reciprocal a : 0 < a ^ 2 -> a * power a (-1) = 1.
Proof. intro; rewrite power_integer; simpl; field; nra. Qed.
Lemma power_sum a s t : 0 < a \/ 0 <= a /\ 0 <= s /\ 0 <= t -> power a s * power a t = power a (s + t).
Proof.
  assert (P : 0 < a -> power a s * power a t = power a (s + t)) by (intro; now rewrite !power_real, Rpower_plus).
  intros [|([| <-] & [S| <-] & T)]; auto; [rewrite (power_of_zero s), (power_of_zero (s + t)); lra|].
  rewrite power_0, Rplus_0_l; lra.
Qed.
Lemma power_of_power a s t : 0 < a \/ 0 <= a /\ 0 <= s /\ 0 <= t -> power (power a s) t = power a (s * t).
Proof.
  assert (P : 0 < a -> power (power a s) t = power a (s * t)).
  { intro; rewrite power_real by now apply power_positive. now rewrite !power_real, Rpower_mult. }
  intros [|([| <-] & [S| <-] & [T| <-])]; auto; rewrite ?Rmult_0_l, ?Rmult_0_r, ?power_0, ?power_of_one; trivial.
  rewrite !power_of_zero; nra.
Qed.
Lemma power_of_product a b s : 0 < a /\ 0 < b \/ 0 <= a /\ 0 <= b /\ 0 <= s -> power (a * b) s = power a s * power b s.
Proof.
  assert (P : 0 < a -> 0 < b -> power (a * b) s = power a s * power b s).
  { intros; rewrite !power_real, Rpower_mult_distr; nra. }
  intros [[]|([| <-] & [| <-] & [S| <-])]; auto; rewrite ?Rmult_0_l, ?Rmult_0_r, ?power_0, ?power_of_zero; lra.
Qed.
Lemma power_monotone a b s : 0 <= a -> a <= b -> 0 <= s -> power a s <= power b s.
Proof.
  intros [A| <-] B [S| <-]; rewrite ?power_0; try lra; [rewrite !power_real by lra; apply Rle_Rpower_l; lra|].
  rewrite power_of_zero by lra; apply power_nonnegative; lra.
Qed.
Lemma young a b s t :
  0 <= a -> 0 <= b -> 0 <= s -> 0 <= t -> power a s * power b t <= power a (s + t) + power b (s + t).
Proof.
  intros A B S T; rewrite <- !power_sum by lra.
  pose proof (power_nonnegative a s A S); pose proof (power_nonnegative a t A T).
  pose proof (power_nonnegative b s B S); pose proof (power_nonnegative b t B T).
  destruct (Rle_dec a b) as [L|]; [pose proof (power_monotone a b s A L S)|pose proof (power_monotone b a t B)]; nra.
Qed.

Lemma mean_value f f' a b : (forall t, 0 < t -> derivable_pt_lim f t (f' t)) -> 0 < a -> 0 < b ->
  exists c, (a <= c <= b \/ b <= c <= a) /\ f b - f a = f' c * (b - a).
Proof.
  intros D A B; destruct (Rtotal_order a b) as [L|[<-|L]]; [|exists a; lra|].
  - destruct (MVT_cor2 f f' a b L) as (c & C); [intros; apply D; lra|exists c; lra].
  - destruct (MVT_cor2 f f' b a L) as (c & C); [intros; apply D; lra|exists c; lra].
Qed.
Lemma taylor_inside a b s : 0 < a -> 0 < b -> 2 <= s ->
  power b s <= power a s + s * power a (s - 1) * (b - a) + s * (s - 1) * (power a (s - 2) + power b (s - 2)) * (b - a) ^ 2 / 2.
Proof.
  intros A B S; set (M := power a (s - 2) + power b (s - 2)); rewrite !power_real by trivial.
  set (K := s * (s - 1) * M / 2); set (L := s * Rpower a (s - 1) - 2 * K * a).
  destruct (mean_value (fun t => Rpower t s - (L * t + K * (t * t)))
    (fun t => s * Rpower t (s - 1) - (L * 1 + K * (1 * t + t * 1))) a b) as (c & C & E); trivial.
  { intros t T; apply (derivable_pt_lim_minus (fun t => Rpower t s)); [now apply derivable_pt_lim_power|].
    apply (derivable_pt_lim_plus (mult_real_fct L id) (mult_real_fct K (id * id)%F)); apply derivable_pt_lim_scal.
    - apply derivable_pt_lim_id.
    - apply (derivable_pt_lim_mult id id); apply derivable_pt_lim_id. }
  destruct (mean_value _ _ a c (fun t => derivable_pt_lim_power t (s - 1))) as (e & W & F); try lra.
  replace (s - 1 - 1) with (s - 2) in F by lra.
  assert (U : Rpower e (s - 2) <= M).
  { rewrite <- power_real by lra; unfold M; pose proof (power_positive a (s - 2)); pose proof (power_positive b (s - 2)).
    pose proof (power_monotone e a (s - 2)); pose proof (power_monotone e b (s - 2)); lra. }
  assert (G : 0 <= (c - a) * (b - a)) by (clear - C; destruct C; nra).
  assert (S' : 0 <= s * (s - 1)) by (clear - S; nra).
  pose proof (mul_le S' (mul_le G (gap_le U))); apply (f_equal (Rmult (s * (b - a)))) in F; unfold L, K in *; lra.
Qed.
Lemma power_taylor a b s : 0 <= a -> 0 <= b -> 2 <= s ->
  power b s <= power a s + s * power a (s - 1) * (b - a) + s * (s - 1) * (power a (s - 2) + power b (s - 2)) * (b - a) ^ 2 / 2.
Proof.
  intros A B S; assert (S' : 0 <= s * (s - 1) - 2) by nra; assert (Z : 0 <= power 0 (s - 2)) by (apply power_nonnegative; lra).
  assert (E : forall t, 0 <= t -> 0 <= power t (s - 2) /\ power t (s - 1) = power t (s - 2) * t /\ power t s = power t (s - 2) * t ^ 2).
  { intros t T; assert (power t 1 = t /\ power t 2 = t ^ 2) as [O W] by (rewrite !power_integer; simpl; lra).
    split; [apply power_nonnegative; lra|split; [rewrite <- O at 3|rewrite <- W]; rewrite power_sum by lra; f_equal; lra]. }
  destruct (E a A) as (Pa & Ea & Fa), (E b B) as (Pb & _ & Fb).
  destruct A as [A| <-]; [destruct B as [B| <-]; [now apply taylor_inside|]|]; rewrite Ea, Fa, Fb.
  - pose proof (mul_le Z (square a)) as X; pose proof (mul_le S' X).
    pose proof (mul_le (mul_le Pa (square a)) (ltac:(nra) : 0 <= (s - 1) * (s - 2))); lra.
  - pose proof (mul_le Z (square b)) as X; pose proof (mul_le S' X); pose proof (mul_le S' (mul_le Pb (square b))); lra.
Qed.
Lemma tangent a b s : 0 < a -> 0 <= b -> 1 <= s -> power a s + s * power a (s - 1) * (b - a) <= power b s.
Proof.
  intros A [B| <-] S.
  - destruct (mean_value _ _ a b (fun t => derivable_pt_lim_power t s) A B) as (c & C & E).
    rewrite <- !power_real in E by lra.
    assert (G : 0 <= (power c (s - 1) - power a (s - 1)) * (b - a)).
    { clear E; destruct C; [assert (power a (s - 1) <= power c (s - 1))|assert (power c (s - 1) <= power a (s - 1))];
        try (apply power_monotone; lra); nra. }
    pose proof (mul_le (ltac:(lra) : 0 <= s) G); lra.
  - pose proof (power_sum a (s - 1) 1 (or_introl A)) as E; rewrite (power_integer a 1) in E; simpl in E.
    replace (s - 1 + 1) with s in E by lra; rewrite power_of_zero, <- E by lra.
    pose proof (mul_le (gap_le S) (weak (mul_lt (power_positive a (s - 1) A) A))); lra.
Qed.

(* t is a sum of n terms, of which the largest is m. *)
Definition spread s t n b := exists m, 0 <= m /\ 0 <= n /\ 0 <= t <= n * m /\ power m s <= b.
Lemma spread_one s a : 0 <= a -> spread s a 1 (power a s).
Proof. exists a; lra. Qed.
Lemma spread_more s t n b a : 0 <= s -> 0 <= a -> spread s t n b -> spread s (t + a) (n + 1) (b + power a s).
Proof.
  intros S A (m & M & N & T & B); pose proof (power_nonnegative a s A S); pose proof (power_nonnegative m s M S).
  destruct (Rle_dec a m); [exists m|exists a]; repeat split; nra.
Qed.
Lemma power_of_sum s t n b k c : 0 <= s -> spread s t n b -> k = n -> c = power k s * b -> power t s <= c.
Proof.
  intros S (m & M & N & T & B) -> ->; apply Rle_trans with (power (n * m) s); [apply power_monotone; lra|].
  rewrite power_of_product by lra; pose proof (power_nonnegative n s N S); nra.
Qed.
Ltac evaluate_power :=
  rewrite ?power_of_one, ?power_integer; cbv [powerRZ Pos.to_nat Pos.iter_op Nat.add]; first [lra|field].

(** * Choosing constants: finitely many demands can be met, if they all push the same way *)

Definition eventually (Q : R -> Prop) := exists t0, forall t, t0 <= t -> Q t.
Lemma no_demand : eventually (fun _ => True). Proof. now exists 0. Qed.
Lemma both {A B} : eventually A -> eventually B -> eventually (fun t => A t /\ B t).
Proof. intros [a HA] [b HB]; exists (Rmax a b); split; [apply HA|apply HB]; piecewise. Qed.
Lemma large e f : eventually (fun t => e < 0 -> power (exp t) e * f <= 1).
Proof.
  exists (f / - e); intros t T E; rewrite power_real by apply exp_pos; unfold Rpower; rewrite ln_exp.
  assert (f / - e * - e = f) by (field; lra). pose proof (exp_ineq1_le (- (e * t))); pose proof (exp_pos (e * t)).
  assert (exp (e * t) * exp (- (e * t)) = 1) by now rewrite <- exp_plus, Rplus_opp_r, exp_0.
  assert (f <= exp (- (e * t))) by nra; nra.
Qed.
Lemma small e f : eventually (fun t => 0 < e -> power (exp (- t)) e * f <= 1).
Proof.
  destruct (large (- e) f) as [t0 H]; exists t0; intros t T E; specialize (H t T).
  rewrite power_real in * by apply exp_pos; unfold Rpower in *; rewrite ln_exp in *.
  replace (e * - t) with (- e * t); lra.
Qed.
Lemma choose_large (Q : R -> Prop) : eventually (fun t => Q (exp t)) -> exists c, 0 < c /\ Q c.
Proof. intros [t H]; exists (exp t); split; [apply exp_pos|apply H; lra]. Qed.
Lemma choose_small (Q : R -> Prop) : eventually (fun t => Q (exp (- t))) -> exists c, 0 < c /\ Q c.
Proof. intros [t H]; exists (exp (- t)); split; [apply exp_pos|apply H; lra]. Qed.

(** * Linear maps *)

Lemma linear_zero X F : linear X F -> F (fun _ => 0) = 0.
Proof. intro L; pose proof (L 1 (fun _ => 0) (fun _ => 0)) as H; cbv beta in H; replace (1 * 0 + 0) with 0 in H; lra. Qed.
Inductive terms X := none | more (c : R) (f : X -> R) (rest : terms X).
Fixpoint summed X (F : (X -> R) -> R) (l : terms X) :=
  match l with none _ => 0 | more _ c f rest => c * F f + summed X F rest end.
Lemma linear_sum X F (L : linear X F) l f : (forall x, f x = summed X (fun g => g x) l) -> F f = summed X F l.
Proof.
  intro H; apply ext in H; subst f; induction l; simpl; [now apply linear_zero|now rewrite L, IHl].
Qed.
Lemma linear_scaled X F c f : linear X F -> F (fun x => c * f x) = c * F f.
Proof. intro L; rewrite (linear_sum X F L (more X c f (none X))); simpl; intros; lra. Qed.
Lemma linear_plus X F f g : linear X F -> F (fun x => f x + g x) = F f + F g.
Proof. intro L; rewrite (linear_sum X F L (more X 1 f (more X 1 g (none X)))); simpl; intros; lra. Qed.
Lemma total_ext d u v : (forall i, u i = v i) -> total d u = total d v.
Proof. intro; f_equal; now apply ext. Qed.
Lemma total_linear d : linear (axis d) (total d).
Proof. induction d; intros c f g; simpl; [|rewrite IHd]; lra. Qed.
Ltac summation := intros c f g; unfold dot, times, trace; rewrite <- total_linear; apply total_ext; intro; lra.
Lemma dot_linear0 d v : linear (axis d) (fun u => dot d u v). Proof. summation. Qed.
Lemma dot_linear1 d u : linear (axis d) (fun v => dot d u v). Proof. summation. Qed.
Lemma times_linear0 d v i : linear (cell d) (fun M => times d M v i). Proof. summation. Qed.
Lemma times_linear1 d M i : linear (axis d) (fun v => times d M v i). Proof. summation. Qed.
Lemma trace_linear0 d : linear (cell d) (trace d). Proof. summation. Qed.
Lemma outer_linear0 d v i : linear (axis d) (fun u => outer d u v i). Proof. intros c f g; unfold outer; lra. Qed.
Lemma outer_linear1 d u i : linear (axis d) (fun v => outer d u v i). Proof. intros c f g; unfold outer; lra. Qed.
Lemma dot_swap d u v : dot d u v = dot d v u. Proof. apply total_ext; intro; lra. Qed.
Lemma total_mean d X P f : total d (means X P _ f) = mean X P (fun x => total d (f x)).
Proof.
  induction d; simpl; [now rewrite mean_constant|].
  now rewrite (linear_plus X _ _ _ (mean_linear X P)), <- IHd.
Qed.
Lemma dot_mean0 d X P f v : dot d (means X P _ f) v = mean X P (fun x => dot d (f x) v).
Proof.
  unfold dot; rewrite <- total_mean; apply total_ext; intro; unfold means.
  rewrite Rmult_comm, <- (linear_scaled X _ _ _ (mean_linear X P)); f_equal; apply ext; intro; lra.
Qed.
Lemma dot_mean1 d X P f v : dot d v (means X P _ f) = mean X P (fun x => dot d v (f x)).
Proof. rewrite dot_swap, dot_mean0; f_equal; apply ext; intro; apply dot_swap. Qed.
Lemma times_mean1 d X P f M : times d M (means X P _ f) = means X P _ (fun x => times d M (f x)).
Proof. apply ext; intro i; apply (dot_mean1 d X P f (fun j => M (i, j))). Qed.

(** * Norms *)

Lemma dot_nonnegative d v : 0 <= dot d v v.
Proof. unfold dot; induction d; simpl; [lra|]; specialize (IHd (fun i => v (Fin.FS i))); nra. Qed.
Lemma norm_nonnegative d v : 0 <= norm d v. Proof. apply sqrt_pos. Qed.
Lemma dot_self d v : dot d v v = norm d v ^ 2.
Proof. unfold norm; now rewrite pow2_sqrt by apply dot_nonnegative. Qed.
Lemma dot_square d c u v :
  dot d (fun i => c * u i + v i) (fun i => c * u i + v i) = c * c * dot d u u + 2 * c * dot d u v + dot d v v.
Proof. rewrite dot_linear0, !dot_linear1, (dot_swap d v u); lra. Qed.
Lemma cauchy_schwarz d u v : Rabs (dot d u v) <= norm d u * norm d v.
Proof.
  assert (Q : forall c, 0 <= c * c * dot d u u + 2 * c * dot d u v + dot d v v).
  { intro; rewrite <- dot_square; apply dot_nonnegative. }
  unfold norm; rewrite <- sqrt_mult, <- sqrt_Rsqr_abs by apply dot_nonnegative; apply sqrt_le_1_alt; unfold Rsqr.
  pose proof (dot_nonnegative d u) as A; revert Q A; generalize (dot d u u) (dot d u v) (dot d v v).
  intros a b c Q [A| <-].
  - specialize (Q (- b / a)); assert (E : - b / a * a = - b) by (field; lra); revert Q E; generalize (- b / a).
    intros t Q E; replace b with (- (t * a)) in * by lra; nra.
  - destruct (Req_dec b 0); [nra|]; specialize (Q (- (c + 1) / (2 * b))).
    assert (2 * (- (c + 1) / (2 * b)) * b = - (c + 1)) by now field. lra.
Qed.

Definition seminorm X (N : (X -> R) -> R) :=
  (forall c f, N (fun i => c * f i) = Rabs c * N f) /\ forall f g, N (fun i => f i + g i) <= N f + N g.
Lemma norm_seminorm d : seminorm (axis d) (norm d).
Proof.
  split; intros.
  - unfold norm; rewrite <- sqrt_Rsqr_abs, <- sqrt_mult by (apply dot_nonnegative || apply Rle_0_sqr); f_equal.
    unfold dot, Rsqr; rewrite <- (linear_scaled _ _ _ _ (total_linear d)); apply total_ext; intro; lra.
  - pose proof (dot_square d 1 f g) as E; pose proof (cauchy_schwarz d f g); pose proof (Rle_abs (dot d f g)).
    replace (fun i => 1 * f i + g i) with (fun i => f i + g i) in E by (apply ext; intro; lra).
    rewrite !dot_self in E; pose proof (norm_nonnegative d f); pose proof (norm_nonnegative d g).
    apply Rsqr_incr_0_var; unfold Rsqr; lra.
Qed.
Lemma norm_multiple X N (S : seminorm X N) c f g : (forall i, f i = c * g i) -> N f = Rabs c * N g.
Proof. intro H; apply ext in H; subst f; apply S. Qed.
Lemma norm_opposite X N (S : seminorm X N) f g : (forall i, f i = -1 * g i) -> N f = N g.
Proof. intro H; rewrite (norm_multiple X N S _ _ _ H); piecewise. Qed.
Lemma norm_zero X N (S : seminorm X N) : N (fun _ => 0) = 0.
Proof. rewrite (norm_multiple X N S 0 _ (fun _ => 0)); intros; piecewise. Qed.
Lemma norm_plus X N (S : seminorm X N) f g b : N f <= b -> N (fun i => f i + g i) <= b + N g.
Proof. pose proof (proj2 S f g); lra. Qed.
Lemma coordinate d v i : Rabs (v i) <= norm d v.
Proof.
  rewrite <- sqrt_Rsqr_abs; apply sqrt_le_1_alt; unfold Rsqr; induction i; unfold dot in *; simpl.
  - pose proof (dot_nonnegative n (fun i => v (Fin.FS i))); unfold dot in *; lra.
  - specialize (IHi (fun i => v (Fin.FS i))); nra.
Qed.
Lemma total_monotone d u v : (forall i, u i <= v i) -> total d u <= total d v.
Proof. induction d; intro H; simpl; [lra|apply Rplus_le_compat; auto]. Qed.
Lemma norm_below_total d v : norm d v <= total d (fun i => Rabs (v i)).
Proof.
  induction d; [unfold norm, dot; simpl; rewrite sqrt_0; lra|]; simpl; specialize (IHd (fun i => v (Fin.FS i))).
  pose proof (dot_self _ v) as E; pose proof (dot_self d (fun i => v (Fin.FS i))); unfold dot in *; simpl total in E.
  pose proof (norm_nonnegative d (fun i => v (Fin.FS i))); cbv beta in *.
  apply Rle_trans with (Rabs (v Fin.F1) + norm d (fun i => v (Fin.FS i))); [|lra].
  apply Rsqr_incr_0_var; unfold Rsqr, Rabs; destruct Rcase_abs; nra.
Qed.

Definition stretches d M y := exists v, norm d v <= 1 /\ y = norm d (times d M v).
Lemma stretches_bounded d M : bound (stretches d M).
Proof.
  exists (total d (fun i => norm d (fun j => M (i, j)))); intros y (v & V & ->).
  eapply Rle_trans; [apply norm_below_total|apply total_monotone; intro i].
  eapply Rle_trans; [apply (cauchy_schwarz d (fun j => M (i, j)))|].
  pose proof (norm_nonnegative d (fun j => M (i, j))); nra.
Qed.
Lemma stretches_some d M : exists y, stretches d M y.
Proof. eexists; exists (fun _ => 0); split; [rewrite (norm_zero _ _ (norm_seminorm d)); lra|reflexivity]. Qed.

(* The supremum of |Mv| over |v| <= 1. *)
Definition opnorm d (M : matrix d) := proj1_sig (completeness _ (stretches_bounded d M) (stretches_some d M)).

Lemma opnorm_above d M v : norm d v <= 1 -> norm d (times d M v) <= opnorm d M.
Proof. intro; unfold opnorm; destruct completeness as [m [U L]]; apply U; now exists v. Qed.
Lemma opnorm_least d M b : (forall v, norm d v <= 1 -> norm d (times d M v) <= b) -> opnorm d M <= b.
Proof. intro H; unfold opnorm; destruct completeness as [m [U L]]; apply L; intros y (v & V & ->); auto. Qed.
Lemma opnorm_nonnegative d M : 0 <= opnorm d M.
Proof.
  destruct (stretches_some d M) as (_ & v & V & _).
  eapply Rle_trans; [apply norm_nonnegative|apply (opnorm_above d M v V)].
Qed.
Lemma opnorm_seminorm d : seminorm (cell d) (opnorm d).
Proof.
  assert (H : forall c M, opnorm d (fun i => c * M i) <= Rabs c * opnorm d M).
  { intros; apply opnorm_least; intros v V; rewrite (norm_multiple _ _ (norm_seminorm d) c _ (times d M v)).
    - apply Rmult_le_compat_l; [apply Rabs_pos|now apply opnorm_above].
    - intro; apply (linear_scaled _ _ _ _ (times_linear0 d v i)). }
  split; intros.
  - apply Rle_antisym; trivial; destruct (Req_dec c 0) as [->|C]; [rewrite Rabs_R0, Rmult_0_l; apply opnorm_nonnegative|].
    specialize (H (/ c) (fun i => c * f i)); cbv beta in H.
    replace (fun i => / c * (c * f i)) with f in H by (apply ext; intro; now field).
    assert (Rabs c * Rabs (/ c) = 1) as E by now rewrite <- Rabs_mult, Rinv_r, Rabs_R1.
    apply (Rmult_le_compat_l _ _ _ (Rabs_pos c)) in H; rewrite <- Rmult_assoc, E in H; lra.
  - apply opnorm_least; intros v V.
    rewrite (ext _ _ (times d _ v) _ (fun i => linear_plus _ _ f g (times_linear0 d v i))).
    eapply Rle_trans; [apply norm_seminorm|apply Rplus_le_compat; now apply opnorm_above].
Qed.
Lemma operator_norm d M v : norm d (times d M v) <= opnorm d M * norm d v.
Proof.
  assert (H : forall c, 0 <= c -> c * norm d v <= 1 -> c * norm d (times d M v) <= opnorm d M).
  { intros c C; rewrite <- (Rabs_pos_eq c C), <- !(proj1 (norm_seminorm d)); intro V.
    rewrite <- (ext _ _ _ _ (fun i => linear_scaled _ _ c v (times_linear1 d M i))); now apply opnorm_above. }
  pose proof (opnorm_nonnegative d M); destruct (norm_nonnegative d v) as [V|V].
  - pose proof (Rinv_0_lt_compat _ V); pose proof (Rinv_l (norm d v) ltac:(lra)) as E.
    specialize (H (/ norm d v) ltac:(lra) ltac:(lra)); apply (Rmult_le_compat_l (norm d v)) in H; [|lra].
    rewrite <- Rmult_assoc, Rinv_r in H; lra.
  - rewrite <- V in *; apply Rnot_lt_le; rewrite Rmult_0_r; intro N.
    specialize (H ((opnorm d M + 1) / norm d (times d M v))).
    assert ((opnorm d M + 1) / norm d (times d M v) * norm d (times d M v) = opnorm d M + 1) by (field; lra).
    assert (0 <= (opnorm d M + 1) / norm d (times d M v)) by (apply weak, Rdiv_lt_0_compat; lra). lra.
Qed.

(** * Means *)

Lemma occupied X (P : law X) : inhabited X.
Proof.
  apply NNPP; intro N; pose proof (mean_constant X P 0) as H.
  rewrite (ext X R (fun _ => 0) (fun _ => 1)), mean_constant in H; [lra|intro x; now elim N].
Qed.
Lemma mean_of_zero X P f : (forall x, f x = 0) -> mean X P f = 0.
Proof. intro H; apply ext in H; subst; apply mean_constant. Qed.
Lemma integrable_ext X P f g : (forall x, f x = g x) -> integrable X P g -> integrable X P f.
Proof. intro H; apply ext in H; now subst. Qed.
Lemma integrable_plus X P f g : integrable X P f -> integrable X P g -> integrable X P (fun x => f x + g x).
Proof. intros F G; eapply integrable_ext; [|apply (integrable_linear X P 1 f g F G)]; intro; simpl; lra. Qed.
Lemma integrable_left X P c f : integrable X P f -> integrable X P (fun x => c * f x).
Proof.
  intro F; eapply integrable_ext; [|apply (integrable_linear X P c f _ F (integrable_constant X P 0))]; intro; simpl; lra.
Qed.
Lemma integrable_right X P c f : integrable X P f -> integrable X P (fun x => f x * c).
Proof. intro F; eapply integrable_ext; [|apply (integrable_left X P c f F)]; intro; simpl; lra. Qed.
Lemma dominated_vector X P d f g : integrable X P g -> (forall x, norm d (f x) <= g x) -> integrables X P (axis d) f.
Proof. intros G H i; apply (dominated X P _ g G); intro; eapply Rle_trans; [apply coordinate|apply H]. Qed.
Lemma integrable_norm X P d f : integrables X P (axis d) f -> integrable X P (fun x => norm d (f x)).
Proof.
  intro F; apply dominated with (fun x => total d (fun i => Rabs (f x i))).
  - induction d; simpl; [apply integrable_constant|apply integrable_plus; [apply integrable_abs, F|]].
    apply (IHd (fun x i => f x (Fin.FS i))); intro; apply F.
  - intro; rewrite Rabs_pos_eq by apply norm_nonnegative; apply norm_below_total.
Qed.
Lemma mean_below X P c f g :
  integrable X P f -> integrable X P g -> (forall x, c * f x <= g x) -> c * mean X P f <= mean X P g.
Proof.
  intros F G H; pose proof (mean_monotone X P _ (integrable_linear X P (- c) f g F G)) as M.
  rewrite mean_linear in M; enough (0 <= - c * mean X P f + mean X P g) by lra; apply M; intro x; specialize (H x); lra.
Qed.
Lemma mean_power X P f m s : 1 <= s -> (forall x, 0 <= f x) -> integrable X P (fun x => power (f x) s) ->
  0 <= m -> (integrable X P f -> m <= mean X P f) -> power m s <= mean X P (fun x => power (f x) s).
Proof.
  intros S F I [M| <-] H.
  - assert (J : forall c, integrable X P (fun x => power (f x) s + c)).
    { intro; apply integrable_plus; [trivial|apply integrable_constant]. }
    assert (K : integrable X P f).
    { apply (dominated X P _ _ (J 1)); intro x; rewrite Rabs_pos_eq by trivial.
      pose proof (tangent 1 (f x) s Rlt_0_1 (F x) S) as T; rewrite !power_of_one in T.
      pose proof (power_nonnegative (f x) s (F x) ltac:(lra)); destruct (Rle_dec (f x) 1); nra. }
    pose proof (mean_below X P (s * power m (s - 1)) _ _ K (J (s * power m (s - 1) * m - power m s))) as B.
    rewrite (linear_plus _ _ _ _ (mean_linear X P)), mean_constant in B.
    specialize (B ltac:(intro x; pose proof (tangent m (f x) s M (F x) S); lra)).
    pose proof (mul_le (mul_le (ltac:(lra) : 0 <= s) (weak (power_positive m (s - 1) M))) (gap_le (H K))); lra.
  - rewrite power_of_zero by lra; apply mean_monotone; trivial; intro; apply power_nonnegative; auto; lra.
Qed.
Lemma jensen X P f s : 1 <= s -> integrable X P (fun x => power (Rabs (f x)) s) ->
  power (Rabs (mean X P f)) s <= mean X P (fun x => power (Rabs (f x)) s).
Proof.
  intros S I; apply (mean_power X P (fun x => Rabs (f x))); auto using Rabs_pos; intro A.
  assert (F : integrable X P f) by (apply (dominated X P _ _ A); intro; lra).
  pose proof (mean_below X P 1 _ _ F A ltac:(intro; cbv beta; piecewise)).
  pose proof (mean_below X P (-1) _ _ F A ltac:(intro; cbv beta; piecewise)); apply Rabs_le; lra.
Qed.
Lemma jensen_vector X P d f s : 1 <= s -> integrable X P (fun x => power (norm d (f x)) s) ->
  power (norm d (means X P (axis d) f)) s <= mean X P (fun x => power (norm d (f x)) s).
Proof.
  intros S I; apply (mean_power X P (fun x => norm d (f x))); auto using norm_nonnegative; intro A.
  pose proof (dot_mean1 d X P f (means X P _ f)) as E; rewrite dot_self in E; set (u := means X P _ f) in *.
  pose proof (integrable_left X P (norm d u) _ A) as B; pose proof (fun x => cauchy_schwarz d u (f x)) as C.
  pose proof (mean_below X P 1 _ _ (dominated X P _ _ B C) B ltac:(intro x; specialize (C x); cbv beta; piecewise)) as M.
  rewrite (linear_scaled _ _ _ _ (mean_linear X P)), <- E in M.
  pose proof (mean_monotone X P _ A (fun x => norm_nonnegative d (f x))); destruct (norm_nonnegative d u); nra.
Qed.

(** * The checker's facts. One that has no tactic here becomes a hypothesis of each theorem that uses it. *)

Ltac either_way fact := first [apply fact|symmetry; apply fact]; lra.
Ltac seminorm := first [apply norm_seminorm|apply opnorm_seminorm].
Ltac summands :=
  lazymatch goal with
  | |- Rabs (_ + _) <= _ => eapply Rle_trans; [apply Rabs_triang|apply Rplus_le_compat_r; summands]
  | |- ?N (fun i => @?f i + @?g i) <= _ => eapply (norm_plus _ N ltac:(seminorm) f g); summands
  | _ => apply Rle_refl
  end.

Ltac by_antisymmetry := lra.
Ltac by_brackets := lra.
Ltac by_hinge_above := piecewise.
Ltac by_hinge_below := piecewise.
Ltac by_absolute_value := piecewise.
Ltac by_below_absolute := piecewise.
Ltac by_norm_nonnegative := first [apply Rabs_pos|apply norm_nonnegative|apply opnorm_nonnegative].
Ltac by_norm_squared := first [apply pow2_abs|symmetry; apply dot_self].
Ltac by_norm_scaled :=
  first [rewrite Rabs_mult|rewrite (proj1 (norm_seminorm _))|rewrite (proj1 (opnorm_seminorm _))]; first [reflexivity|apply Rmult_comm].
Ltac by_triangle := eapply Rle_trans; [summands|]; cbv beta; first [apply Rle_refl|lra].
Ltac by_cauchy_schwarz := first [apply cauchy_schwarz|rewrite Rabs_mult; lra].
Ltac by_operator_norm := first [apply operator_norm|rewrite Rmult_comm; apply operator_norm].
Ltac by_power_positive := now apply power_positive.
Ltac by_power_nonnegative := now apply power_nonnegative.
Ltac by_power_of_zero := now apply power_of_zero.
Ltac by_reciprocal := now apply reciprocal.
Ltac by_power_sum := rewrite <- power_sum; lra.
Ltac by_power_of_power := rewrite power_of_power; lra.
Ltac by_power_of_product := rewrite power_of_product; lra.
Ltac by_power_monotone := now apply power_monotone.
Ltac by_power_taylor :=
  match goal with A : 0 <= ?a, B : 0 <= ?b, S : 2 <= ?s |- _ => pose proof (power_taylor a b s A B S); lra end.
Ltac by_young := now apply young.
Ltac by_power_of_sum :=
  first [lra|
  match goal with |- _ <= ?bound => match bound with context [power (IZR ?n) _] =>
    eapply power_of_sum with (k := IZR n);
    [assumption|repeat (eapply spread_more; [assumption..|]); now apply spread_one|lra|lra]
  end end].
Ltac by_mean_of_zero := solve [auto|apply mean_of_zero; auto].
Ltac by_mean_monotone := solve [auto|apply mean_monotone; auto].
Ltac by_dominated := first [eapply dominated_vector|eapply dominated]; [eassumption|auto].
Ltac by_jensen := first [apply Rle_refl|now apply jensen|now apply jensen_vector].
Ltac by_integrable_norm := first [now apply integrable_abs|now apply integrable_norm].
Ltac by_integrable_sum :=
  unfold integrables in *; intros;
  first [apply integrable_constant|
  eapply integrable_ext; [intro; match goal with H : _ |- _ => apply H end|]; cbv beta;
  repeat first [apply integrable_constant|solve [auto]|apply integrable_plus|apply integrable_left|apply integrable_right]].

(* Only for speed: two terms are compared by unfolding our short names, and these last. *)
#[global] Strategy 100 [power total dot norm times outer trace opnorm mean integrable].
#[global] Strategy 100 [Rabs Rmax Rminus Rdiv Rle IZR INR pow].
