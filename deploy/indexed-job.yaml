apiVersion: batch/v1
kind: Job
metadata:
  name: kmd
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 4
  backoffLimitPerIndex: 2
  # Exit code 3 means that a problem is infeasible, which running it again will not change.
  podFailurePolicy:
    rules:
      - action: FailIndex
        onExitCodes: {operator: In, values: [3]}
  template:
    spec:
      restartPolicy: Never
      # The image runs as user 65534, who could not otherwise write the results to the volume.
      securityContext:
        runAsUser: 65534
        runAsGroup: 65534
        fsGroup: 65534
        fsGroupChangePolicy: OnRootMismatch
      containers:
        - name: kmd
          # Built by the Dockerfile beside this file; put your registry before the name.
          image: kmd:latest
          imagePullPolicy: IfNotPresent
          command: [sh, -c, 'exec kmd batch /data/matrices --out /data/results --part "$JOB_COMPLETION_INDEX/4"']
          volumeMounts: [{name: data, mountPath: /data}]
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: matrices}
