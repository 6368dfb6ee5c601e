seeds: 1
candidates: [2, 4]
folds: 2
survey_maps: [four-rooms]
