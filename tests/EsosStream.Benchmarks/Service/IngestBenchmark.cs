using System.Diagnostics;
using EsosStream.Testing;
using Npgsql;

namespace EsosStream.Benchmarks.Service;

/// <summary>Kafka to stored statistics, beside PostgreSQL's own speed on the same rows.</summary>
internal static class IngestBenchmark
{
    private const string Fleet = "failsAt: 3";
    private const int Systems = 10_000;
    private const int Round = 400_000;

    /// <summary>
    /// The speed of a shared machine drifts, so each ratio is of figures that were taken close together.
    /// </summary>
    private static readonly int Trials = Size.Of(5);

    public static async Task RunAsync()
    {
        List<Trial> trials = [];
        while (trials.Count < Trials)
        {
            trials.Add(await TryAsync());
        }

        Console.WriteLine($"medians of {Trials} trials, and their ranges");
        Show("one server-side COPY, rows/s", trial => trial.Copy, "N0");
        Show("an insert and commit each, rows/s", trial => trial.Single, "N0");
        Show($"the first {Round:N0} of a new process, events/s", trial => trial.First, "N0");
        Show("  over COPY", trial => trial.First / trial.Copy);
        Show($"the next {Round:N0}, events/s", trial => trial.Next, "N0");
        Show("  over COPY", trial => trial.Next / trial.Copy);
        Show("the same with ten times the systems, events/s", trial => trial.Wide, "N0");
        Show($"  over that with {Systems:N0}", trial => trial.Wide / trial.Next);
        Show("processor time an event, µs: the worker", trial => trial.Cost.Workers);
        Show("  the database", trial => trial.Cost.Database);
        Show("with ten times the systems: the worker", trial => trial.WideCost.Workers);
        Show("  the database", trial => trial.WideCost.Database);

        void Show(string what, Func<Trial, double> figure, string format = "F2")
        {
            string[] all = [.. trials.Select(figure).Order().Select(one => one.ToString(format, null))];
            Console.WriteLine($"{what,-48} {all[Trials / 2],9} ({all[0]} to {all[^1]})");
        }
    }

    /// <summary>Whether a long history slows ingest, or reading the estimates.</summary>
    public static async Task WithHistoryAsync()
    {
        await using Rig rig = await Rig.StartAsync(Fleet);
        var traffic = Traffic.History(Systems);
        double early = await rig.SteadyRateAsync(() => traffic.Next(Round));
        Console.WriteLine(
            $"{Rig.Rounds * Round,10:N0} events: {early:N0} events/s; estimates in {await ReadAsync(rig):F1} ms"
        );
        for (int round = Rig.Rounds; round < 2 * Rig.Rounds; round++)
        {
            await rig.IngestAsync(traffic.Next(Round));
        }

        double late = await rig.SteadyRateAsync(() => traffic.Next(Round));
        Console.WriteLine(
            $"{3 * Rig.Rounds * Round,10:N0} events: {late:N0} events/s, {late / early:F2} of that; "
                + $"estimates in {await ReadAsync(rig):F1} ms"
        );
    }

    private static async Task<Trial> TryAsync()
    {
        Trial trial;
        await using (Rig rig = await Rig.StartAsync(Fleet))
        {
            var traffic = Traffic.History(Systems);
            double first = await rig.IngestAsync(traffic.Next(Round));
            await rig.Worker.SignalAsync("STOP");
            trial = new(
                first,
                await CopyAsync(rig),
                await SingleInsertsAsync(rig),
                await rig.IngestAsync(traffic.Next(Round)),
                rig.Costs[^1]
            );
        }

        await using Rig wide = await Rig.StartAsync(Fleet);
        var wideTraffic = Traffic.History(10 * Systems);
        await wide.IngestAsync(wideTraffic.Next(Round));
        return trial with { Wide = await wide.IngestAsync(wideTraffic.Next(Round)), WideCost = wide.Costs[^1] };
    }

    // In the order in which they were sent, into a table with the same columns and key.
    private static async Task<double> CopyAsync(Rig rig)
    {
        string file = $"{await rig.ScalarAsync<string>("SHOW data_directory")}/rows.copy";
        await rig.ExecuteAsync(
            $"COPY (SELECT * FROM events ORDER BY time) TO '{file}'; CREATE TABLE twin (LIKE events INCLUDING ALL)"
        );
        await rig.ExecuteAsync("CHECKPOINT");
        var watch = Stopwatch.StartNew();
        await rig.ExecuteAsync($"COPY twin FROM '{file}'");
        return Round / watch.Elapsed.TotalSeconds;
    }

    private static async Task<double> SingleInsertsAsync(Rig rig)
    {
        const int Count = 4000;
        await using NpgsqlCommand insert = new(
            "INSERT INTO twin (system_id, time, type, component, age, retracted) VALUES ($1, now(), 0, 0, 0, false)",
            rig.Sql
        );
        NpgsqlParameter system = insert.Parameters.AddWithValue(0L);
        await insert.PrepareAsync();
        var watch = Stopwatch.StartNew();
        for (long i = 0; i < Count; i++)
        {
            system.Value = i * 7919 % Systems;
            await insert.ExecuteNonQueryAsync();
        }

        return Count / watch.Elapsed.TotalSeconds;
    }

    // The median, in milliseconds, once the worker is idle.
    private static async Task<double> ReadAsync(Rig rig)
    {
        await rig.IdleAsync();
        List<double> times = [];
        while (times.Count < 400)
        {
            var watch = Stopwatch.StartNew();
            await rig.Worker.GetAsync("fleets/plant/estimates");
            times.Add(watch.Elapsed.TotalMilliseconds);
        }

        return times.Skip(200).Order().ElementAt(100);
    }

    /// <summary>Rows or events a second.</summary>
    private sealed record Trial(double First, double Copy, double Single, double Next, ProcessorTime Cost)
    {
        public double Wide { get; init; }

        public ProcessorTime WideCost { get; init; }
    }
}
