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

    public static async Task RunAsync()
    {
        double warm;
        await using (Rig rig = await Rig.StartAsync(Fleet))
        {
            var traffic = Traffic.History(Systems);
            double cold = await rig.IngestAsync(traffic.Next(Round));
            await rig.Worker.SignalAsync("STOP");
            (double copy, double single) = (await CopyAsync(rig), await SingleInsertsAsync(rig));
            Console.WriteLine($"one server-side COPY of the same rows      {copy,9:N0} rows/s");
            Console.WriteLine($"one insert and commit per event            {single,9:N0} rows/s");
            Console.WriteLine(
                $"{Systems:N0} systems, first {Round:N0} events        {cold,9:N0} events/s  {cold / copy:F2} of COPY, {cold / single:F0} times single inserts (a new process)"
            );

            warm = await rig.IngestAsync(traffic.Next(Round));
            double reading = await ReadAsync(rig);
            Console.WriteLine(
                $"the next {Round:N0}                           {warm,9:N0} events/s  {warm / copy:F2} of COPY, {warm / single:F0} times single inserts; estimates in {reading:F1} ms"
            );

            for (int round = 2; round < 10; round++)
            {
                await rig.IngestAsync(traffic.Next(Round));
            }

            Show("ten times the history", await rig.IngestAsync(traffic.Next(Round)), warm, await ReadAsync(rig));
        }

        await using (Rig rig = await Rig.StartAsync(Fleet))
        {
            var traffic = Traffic.History(10 * Systems);
            await rig.IngestAsync(traffic.Next(Round));
            Show("ten times the systems", await rig.IngestAsync(traffic.Next(Round)), warm, await ReadAsync(rig));
        }
    }

    private static void Show(string what, double rate, double reference, double reading) =>
        Console.WriteLine(
            $"{what,-42} {rate,9:N0} events/s  {rate / reference:F2} of that; estimates in {reading:F1} ms"
        );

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
}
