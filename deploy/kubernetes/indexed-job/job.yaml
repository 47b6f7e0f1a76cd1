apiVersion: batch/v1
kind: Job
metadata:
  name: idealctl-sample
spec:
  completionMode: Indexed
  completions: 100
  parallelism: 20
  backoffLimitPerIndex: 3
  # Many failed shards mean that the spec or the volume is wrong. It may not exceed `completions`.
  maxFailedIndexes: 10
  podFailurePolicy:
    rules:
      # An eviction is not the shard's fault.
      - action: Ignore
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
      # Bad input fails every time, so the shard is not tried again.
      - action: FailIndex
        onExitCodes: {operator: In, values: [2]}
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: sample
          image: idealctl
          args:
            - sample
            - --shard=$(SHARD)/COMPLETIONS
            - --output=/data/part-$(SHARD).parquet
            - --field=x^3-2
            - --max-norm=2^128
            - --samples=1e8
            - --seed=1
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          resources:
            limits: {cpu: "1", memory: 1Gi}
          volumeMounts:
            - name: shards
              mountPath: /data
      volumes:
        - name: shards
          persistentVolumeClaim:
            claimName: idealctl-shards
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: idealctl-shards
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 50Gi
