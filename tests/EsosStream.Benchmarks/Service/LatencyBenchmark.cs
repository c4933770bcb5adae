using EsosStream.Messaging.Kafka;

namespace EsosStream.Benchmarks.Service;

/// <summary>
/// From producing an event to reading its alert, at 2,000 a second, beside the floor that <see cref="Relay"/> sets.
/// Every event is a failure or a repair that fires or resolves <c>RedundancyLost</c>.
/// </summary>
internal static class LatencyBenchmark
{
    private const int Systems = 10_000;
    private const int Rate = 2000;
    private const int Untimed = 10 * Rate;
    private const int Timed = 30 * Rate;

    public static Task RunAsync() => RunAsync("a forecast for each system", "");

    public static Task AlikeAsync() => RunAsync("systems alike", "effects: none, ");

    private static async Task RunAsync(string title, string settings)
    {
        await using Rig rig = await Rig.StartAsync(
            settings + "failsAt: 2, alerts: {horizon: 1, flapping: 0}",
            RoundTrip.Partitions
        );
        var traffic = Traffic.History(Systems);
        await rig.IngestAsync(traffic.Next(100_000));
        await rig.IdleAsync();
        await rig.StockLogAsync();

        Delays service = await MeasureAsync(
            rig,
            traffic,
            Topics.Usual.Events,
            Topics.Usual.Alerts,
            "\"RedundancyLost\""
        );
        await rig.Worker.TerminateAsync();
        Delays floor = await FloorAsync(rig, traffic);

        Console.WriteLine(
            $"{title}: {service}; {service.WithoutForecast:N0} of {service.Count:N0} went without figures"
        );
        Console.WriteLine(
            $"  two broker hops and a commit: {floor}; the service's p99 is {service.P99 / floor.P99:F2} times that"
        );
    }

    private static async Task<Delays> FloorAsync(Rig rig, Traffic traffic)
    {
        await rig.Kafka.CreateTopicAsync(Relay.From, RoundTrip.Partitions);
        await rig.Kafka.CreateTopicAsync(Relay.To, RoundTrip.Partitions);
        using var stop = new CancellationTokenSource();
        var relay = Task.Factory.StartNew(() => Relay.Run(rig, stop.Token), TaskCreationOptions.LongRunning);
        Delays floor = await MeasureAsync(rig, traffic, Relay.From, Relay.To, "\"plant\"");
        await stop.CancelAsync();
        await relay;
        return floor;
    }

    private static async Task<Delays> MeasureAsync(
        Rig rig,
        Traffic traffic,
        string topic,
        string answerTopic,
        string marker
    )
    {
        using var trip = new RoundTrip(rig.Kafka.BootstrapServers, topic, answerTopic, marker);
        Task<Delays> timing = trip.RunAsync(Rate, Event, goOn: number => number < Untimed + Timed, Untimed);
        await ShortLogs.KeepAsync(rig.Kafka, [topic, answerTopic], until: timing);
        return await timing;

        // A system sends every five seconds, so its next alert belongs to its last event.
        (string Key, string Value) Event(int number)
        {
            (string system, string json) = traffic.For(number % Systems, DateTime.UtcNow);
            return ($"plant/{system}", json);
        }
    }
}
