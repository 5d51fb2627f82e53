-- Primes: an endless list, through a growing chain of filters.
module Main (main) where

size :: Int
size = 2500

from :: Int -> [Int]
from n = n : from (n + 1)

sieve :: [Int] -> [Int]
sieve [] = []
sieve (p : rest) = p : sieve (filter (\n -> 0 < n `rem` p) rest)

main :: IO ()
main = print (sieve (from 2) !! size)
