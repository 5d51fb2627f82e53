-- Hamming numbers: a cyclic list that merges three multiples of itself, from many seeds.
module Main (main) where

size :: Int
size = 200

merge :: [Int] -> [Int] -> [Int]
merge [] right = right
merge left [] = left
merge left@(x : xs) right@(y : ys)
  | x < y = x : merge xs right
  | y < x = y : merge left ys
  | otherwise = x : merge xs ys

hamming :: Int -> [Int]
hamming seed = h
  where
    h = seed : merge (map (2 *) h) (merge (map (3 *) h) (map (5 *) h))

main :: IO ()
main = print (sum [hamming seed !! 6000 `rem` 1000003 | seed <- [1 .. size]])
