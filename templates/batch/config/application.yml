# Run a job with: npm start -- --vernal.batch.job.name=importPeople file=people.csv
# Its checkpoints are in the sql starter's database, so give that a URL for them to outlive the process.
# vernal.batch.lease: 10s # how long after a kill the next run can take over
# vernal.batch.initialize-schema: never # if a migration makes the two tables
