; The smallest group that is not commutative has six elements:
;
;   ldsymc solve examples/group.smt2 --size 1..8

(set-logic UF)
(declare-sort G 0)
(declare-fun mul (G G) G)
(declare-fun inv (G) G)
(declare-const e G)

(assert (forall ((x G) (y G) (z G)) (= (mul (mul x y) z) (mul x (mul y z)))))
(assert (forall ((x G)) (= (mul e x) (mul x e) x)))
(assert (forall ((x G)) (= (mul (inv x) x) e)))

(define-fun commute ((x G) (y G)) Bool (= (mul x y) (mul y x)))
(assert (exists ((a G) (b G)) (not (commute a b))))
(check-sat)
