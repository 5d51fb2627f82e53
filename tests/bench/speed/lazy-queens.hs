-- Queens: the list of all safe placements, made as it is counted.
module Main (main) where

size :: Int
size = 10

safe :: Int -> Int -> [Int] -> Bool
safe _ _ [] = True
safe column distance (other : rest) =
  column /= other
    && column - other /= distance
    && other - column /= distance
    && safe column (distance + 1) rest

extend :: Int -> [[Int]] -> [[Int]]
extend _ [] = []
extend column boards@(placed : rest)
  | size < column = extend 1 rest
  | safe column 1 placed = (column : placed) : extend (column + 1) boards
  | otherwise = extend (column + 1) boards

queens :: Int -> [[Int]]
queens 0 = [[]]
queens rows = extend 1 (queens (rows - 1))

main :: IO ()
main = print (length (queens size))
