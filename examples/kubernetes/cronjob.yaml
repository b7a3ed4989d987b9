# One labeler: its own volume, database and S3 prefix. Copy this for each labeler, changing every "skywatch-blue".
# Build the image from the Dockerfile, and put AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY in the secret skywatch-s3.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: skywatch-blue
spec:
  accessModes: [ReadWriteOnce] # a block volume: DuckDB's locks are not safe on NFS
  resources:
    requests:
      storage: 20Gi
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: skywatch-blue
spec:
  schedule: "*/10 * * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 0 # the next run carries on
      activeDeadlineSeconds: 1800
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
          containers:
            - name: skywatch
              image: registry.example.com/skywatch:latest
              command:
                - sh
                - -c
                - |
                  # The shell does not pass SIGTERM on by itself, and a sync needs it to commit what it has.
                  run() {
                    skywatch "$@" &
                    trap 'kill -TERM $!; wait $!; exit $?' TERM
                    wait $!
                  }
                  # A sync that exits 3 has committed, so export whatever it says, and then fail if either did.
                  run sync
                  code=$?
                  run export --tables "$TABLES" && exit $code
              env:
                - { name: LABELER, value: skywatch.blue }
                - { name: TABLES, value: "s3://my-bucket/tables/skywatch-blue" }
              envFrom:
                - secretRef: { name: skywatch-s3 }
              resources:
                requests: { cpu: 250m, memory: 512Mi }
                limits: { memory: 2Gi }
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              volumeMounts:
                - { name: data, mountPath: /app/data }
                - { name: tmp, mountPath: /tmp }
          volumes:
            - name: data
              persistentVolumeClaim: { claimName: skywatch-blue }
            - name: tmp
              emptyDir: {}
