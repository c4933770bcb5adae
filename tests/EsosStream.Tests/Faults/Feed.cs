using Confluent.Kafka;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;

namespace EsosStream.Tests.Faults;

/// <summary>
/// Sends seeded events without keys for as long as it runs: out of order, some twice, some retracted, with junk
/// between.
/// </summary>
internal sealed class Feed : IDisposable
{
    private const int PerFleetAndStep = 5;

    private readonly IProducer<Null, string> producer;
    private readonly IEnumerator<FleetEvent>[] sources;
    private readonly Random random;
    private readonly List<FleetEvent> delayed = [];
    private readonly HashSet<FleetEvent> distinct = [];
    private Error? failure;

    public Feed(string brokers, FleetCatalog catalog, int seed)
    {
        random = new(seed);
        ProducerConfig settings = new()
        {
            BootstrapServers = brokers,
            EnableIdempotence = true,
            StickyPartitioningLingerMs = 0,
            ReconnectBackoffMaxMs = 200,
        };
        producer = new ProducerBuilder<Null, string>(settings).SetLogHandler((_, _) => { }).Build();
        Instant start = Instant.From(new DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero));
        sources =
        [
            .. catalog.Fleets.Select(fleet =>
                new FleetSimulator(fleet, 60, seed)
                {
                    Start = start,
                    RepairTime = 12,
                    Replace = fleet.Ageing,
                }
                    .Events()
                    .GetEnumerator()
            ),
        ];
    }

    /// <summary>All that was sent but the junk.</summary>
    public List<FleetEvent> Sent { get; } = [];

    public int Distinct => distinct.Count;

    public int Junk { get; private set; }

    /// <param name="meanwhile">Is called at each step.</param>
    public async Task RunAsync(Action meanwhile, CancellationToken stop)
    {
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(40));
        while (!stop.IsCancellationRequested && await pace.WaitForNextTickAsync(CancellationToken.None))
        {
            Step();
            meanwhile();
        }

        delayed.ForEach(Send);
        producer.Flush(CancellationToken.None);
        Assert.Null(failure);
    }

    public void Dispose() => producer.Dispose();

    private void Step()
    {
        foreach (IEnumerator<FleetEvent> source in sources)
        {
            for (int i = 0; i < PerFleetAndStep && source.MoveNext(); i++)
            {
                FleetEvent e = source.Current;
                switch (random.Next(40))
                {
                    case 0:
                        delayed.Add(e);
                        continue;
                    case 1:
                        delayed.Add(e with { Event = e.Event with { Retracted = e.Event.Type == EventType.Failed } });
                        break;
                    case 2 when random.Next(5) == 0:
                        Produce($"junk {++Junk}");
                        break;
                }

                Send(e);
            }
        }

        while (delayed.Count > 50)
        {
            int next = random.Next(delayed.Count);
            Send(delayed[next]);
            delayed.RemoveAt(next);
        }
    }

    private void Send(FleetEvent e)
    {
        Sent.Add(e);
        distinct.Add(e with { Event = e.Event with { Retracted = false } });
        Produce(EventWriter.ToJson(e));
    }

    private void Produce(string value) =>
        producer.Produce(Topics.Usual.Events, new() { Value = value }, report =>
            failure ??= report.Error.IsError ? report.Error : null
        );
}
