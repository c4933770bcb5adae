using Confluent.Kafka;
using EsosStream.Messaging.Kafka;

namespace EsosStream.Tests.Faults;

/// <summary>
/// Sends what its sources tell, without keys, for as long as it runs: out of order, some twice, with junk between.
/// </summary>
internal sealed class Feed : IDisposable
{
    private const int PerSourceAndStep = 3;

    private readonly IProducer<Null, string> producer;
    private readonly IEnumerator<Told>[] sources;
    private readonly Random random;
    private readonly List<string> delayed = [];
    private Error? failure;

    public Feed(string brokers, IEnumerable<Source> sources, int seed)
    {
        random = new(seed);
        ProducerConfig settings = new()
        {
            BootstrapServers = brokers,
            EnableIdempotence = true,
            StickyPartitioningLingerMs = 0,
            // The in-process broker searches all of a partition's batches for each fetch, so they must be few.
            LingerMs = 500,
            ReconnectBackoffMaxMs = 200,
        };
        producer = new ProducerBuilder<Null, string>(settings).SetLogHandler((_, _) => { }).Build();
        this.sources = [.. sources.Select(source => source.Tell().GetEnumerator())];
    }

    /// <summary>All that was sent but the junk.</summary>
    public List<string> Sent { get; } = [];

    public int Junk { get; private set; }

    /// <param name="meanwhile">Is called at each step.</param>
    public async Task RunAsync(Action meanwhile, CancellationToken stop)
    {
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(100));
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
        foreach (IEnumerator<Told> source in sources)
        {
            for (int i = 0; i < PerSourceAndStep && source.MoveNext(); i++)
            {
                Muddle(source.Current);
            }
        }

        while (delayed.Count > 50)
        {
            int next = random.Next(delayed.Count);
            Send(delayed[next]);
            delayed.RemoveAt(next);
        }
    }

    private void Muddle(Told told)
    {
        if (told.Later is { } later)
        {
            delayed.Add(later);
        }

        switch (random.Next(40))
        {
            case 0:
                delayed.Add(told.Now);
                return;
            case 1:
                delayed.Add(told.Now);
                break;
            case 2 when random.Next(5) == 0:
                Produce($"junk {++Junk}");
                break;
        }

        Send(told.Now);
    }

    private void Send(string line)
    {
        Sent.Add(line);
        Produce(line);
    }

    private void Produce(string value) =>
        producer.Produce(Topics.Usual.Events, new() { Value = value }, report =>
            failure ??= report.Error.IsError ? report.Error : null
        );
}
