rem The moves without recursion, in the BASIC of line numbers and short names.
10 dim k(64), f(64), t(64)
20 input "" n
30 let p = 0
40 let s = 1
50 let g = 3
60 if n = 0 goto 140
70 let p = p + 1
80 let k(p) = n
90 let f(p) = s
100 let t(p) = g
110 let n = n - 1
120 let g = 6 - s - g
130 goto 60
140 if p = 0 goto 230
150 let n = k(p)
160 let s = f(p)
170 let g = t(p)
180 let p = p - 1
190 print "disc ", str$(n), " from ", str$(s), " to ", str$(g)
200 let n = n - 1
210 let s = 6 - s - g
220 goto 60
230 end
