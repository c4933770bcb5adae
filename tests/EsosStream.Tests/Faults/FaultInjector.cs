using System.Text.Json;
using Confluent.Kafka;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Faults;

internal enum Fault
{
    Kill,
    Join,
    Leave,
    DatabaseOutage,
    RebalanceInOutage,
    BrokersDown,
    CoordinatorMoves,
    LeadersMove,
    Failover,
}

/// <summary>Breaks a cluster in one way after another, and keeps between one and three workers on it.</summary>
internal sealed class FaultInjector(Cluster cluster, BrokerFaults brokers, string fleets, Random random)
{
    public const int Partitions = 24;

    private readonly List<EsosProcess> workers = [];

    /// <summary>The oldest worker that still runs.</summary>
    public EsosProcess Survivor => workers[0];

    public async Task AddWorkerAsync() => workers.Add(await cluster.StartWorkerAsync(fleets));

    public async Task InflictAsync(Fault fault)
    {
        await ProgressAsync();

        // Not a wait for anything: it draws the moment of the fault.
        await Task.Delay(random.Next(300));
        await StrikeAsync(fault);
    }

    private Task KeepWorkersAsync(int atLeast) => workers.Count < atLeast ? AddWorkerAsync() : Task.CompletedTask;

    // The service must recover by itself from one fault before it meets the next.
    private async Task ProgressAsync()
    {
        async Task<long?> StoredAsync() =>
            (await Survivor.GetAsync("status")).GetProperty("events").GetProperty("stored").Deserialize<long?>();

        long? before = await Wait.ForAsync(StoredAsync, stored => stored is not null, "the database");
        await Wait.ForAsync(StoredAsync, stored => stored > before + 50, "ingest to go on");
    }

    private async Task StrikeAsync(Fault fault)
    {
        EsosProcess victim = workers[random.Next(workers.Count)];
        switch (fault)
        {
            case Fault.Join when workers.Count < 3:
                await AddWorkerAsync();
                break;
            case Fault.Kill:
                workers.Remove(victim);
                await victim.KillAsync();
                break;
            case Fault.Leave or Fault.Join:
                workers.Remove(victim);
                Assert.Equal(0, await victim.TerminateAsync());
                await KeepWorkersAsync(fault == Fault.Join ? 3 : 0);
                break;
            case Fault.CoordinatorMoves:
                brokers.MoveCoordinator(Topics.Usual.Prefix, 1 + random.Next(BrokerFaults.Brokers));
                brokers.Refuse(KafkaRequest.OffsetFetch, ErrorCode.NotCoordinatorForGroup, times: 1);
                break;
            case Fault.LeadersMove:
                for (int partition = 0; partition < Partitions; partition++)
                {
                    brokers.MoveLeader(Topics.Usual.Events, partition, 1 + random.Next(BrokerFaults.Brokers));
                }

                brokers.MoveLeader(Topics.Usual.Alerts, random.Next(4), 1 + random.Next(BrokerFaults.Brokers));
                break;
            case Fault.Failover:
                await ((ReplicatedPostgres)cluster.Postgres).AddStandbyAsync();
                await ProgressAsync();
                await ((ReplicatedPostgres)cluster.Postgres).FailOverAsync();
                break;
            case Fault.BrokersDown:
                await cluster.Kafka.SetDownAsync();
                await victim.ReadinessAsync("Kafka");
                await cluster.Kafka.SetUpAsync();
                break;
            default:
                await KeepWorkersAsync(fault == Fault.RebalanceInOutage ? 2 : 1);
                await cluster.Postgres.CrashAsync();

                // The length of the outage is the fault. By its end each worker holds events that it could not store.
                await Task.Delay(1.2 * cluster.MaxPollInterval);
                if (fault == Fault.RebalanceInOutage)
                {
                    workers.Remove(victim);
                    await victim.KillAsync();
                    await Task.Delay(2 * cluster.MaxPollInterval);
                }

                await cluster.Postgres.RestartAsync();
                break;
        }

        await KeepWorkersAsync(1);
        Assert.All(workers, worker => Assert.False(worker.HasExited, worker.Log));
    }
}
