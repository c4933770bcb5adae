using System.Buffers;
using System.Text.Json;
using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Planning;
using EsosStream.Engine.Views;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Reports;
using EsosStream.Storage.Alerts;

namespace EsosStream.Engine.Tests.Planning;

/// <summary>Works with a plant's jobs as the routes do. Times are hours after its start.</summary>
internal sealed class Planner(Plant plant)
{
    private readonly JobDesk desk = new(plant.Store, plant.Ingestor, plant);

    public static string? Time(double? hour) => hour is { } known ? $"{Plant.At(known).ToUtc():O}" : null;

    /// <summary>A job as an event; a stop if it has no component.</summary>
    public static object Event(
        string? component,
        double from,
        double? until = null,
        double? dueBack = null,
        double revision = 0,
        string? record = null,
        string system = "s"
    ) =>
        new
        {
            system,
            component,
            type = component is null ? "stopped" : "removed",
            time = Time(from),
            until = Time(until),
            dueBack = Time(dueBack),
            revision,
            record,
            mapped = true,
        };

    public static string Show(JobReport job) =>
        $"{job.Component ?? "stop"} {HourOf(job.From)}-{HourOf(job.Until)}{(job.DueBack is null ? "" : " due")}"
        + (job.TakesDown ? " down" : "");

    public Task SendAsync(params object[] events) => SendAsync(JsonSerializer.SerializeToUtf8Bytes(events));

    public async Task<BookedJob> BookAsync(
        string? component,
        double from,
        double? until = null,
        double? dueBack = null,
        string system = "s"
    ) => (await StoreAsync(seen: null, new(null, system, component, Time(from), Time(until), Time(dueBack))))!;

    public async Task<BookedJob> MoveAsync(string id, double from, double? until = null, double? dueBack = null) =>
        (await StoreAsync(await FindAsync(id), new(From: Time(from), Until: Time(until), DueBack: Time(dueBack))))!;

    public async Task CancelAsync(string id) => await StoreAsync(await FindAsync(id), request: null);

    public async Task<BookedJob> FindAsync(string id) => Assert.IsType<BookedJob>(await desk.FindAsync(id, default));

    public Task<BookedJob?> StoreAsync(BookedJob? seen, JobRequest? request) =>
        desk.ChangeAsync(
            seen,
            request?.Read(plant.Store.Catalog, seen, Monitoring.Time.Instant.From(plant.Now)),
            etag => etag == seen!.ETag,
            Sign,
            default
        );

    public Task CorrectAsync(TimelineEntry seen, params Event[] wanted) =>
        new Corrections(plant.Ingestor, plant).ReplaceAsync(plant.Fleet, "s", seen.Version!, wanted, Sign, default);

    public async Task<IReadOnlyList<JobReport>> JobsAsync() =>
        (await (await plant.View.AdviceAsync(default)).Schedule.JobsAsync(0, 1000, default)).Items;

    public async Task<string> ShowAsync() => string.Join(", ", (await JobsAsync()).Select(Show));

    public async Task<SystemDetail> SystemAsync(string name = "s") =>
        (await plant.View.SystemAsync(name, null, 1000, default))!;

    public async Task PassAsync(double hour)
    {
        plant.Now = Plant.At(hour).ToUtc();
        await plant.Ingestor.FoldDueAsync(plant.Fleet, default);
    }

    /// <summary>As <c>export</c> and <c>import</c> would.</summary>
    public async Task CopyFromAsync(Plant other)
    {
        var lines = new ArrayBufferWriter<byte>();
        await Export.RunAsync(other.Database, null, e => EventWriter.WriteLine(lines, e, mapped: true), default);
        await SendAsync(lines.WrittenSpan.ToArray());
    }

    private static double? HourOf(Moment? time) => (time?.Time - Plant.At(0))?.Ticks / Plant.Hour;

    private UserAction Sign(FleetEvent[] events) =>
        new(0, plant.Now.UtcDateTime, "me", ActionKind.Recorded, null, null, "", null);

    private async Task SendAsync(byte[] body)
    {
        var batch = new IngestBatch();
        Assert.Empty(
            new Intake(plant.Store.Catalog)
                .Read(body, new(plant.Now), batch, "test", origin => origin)
                .Select(one => one.Reason)
        );
        await plant.Ingestor.StoreAsync(batch, default);
    }
}
