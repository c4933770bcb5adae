using System.Security.Cryptography;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Decisions;

/// <summary>
/// A job with its identity. One that was booked is a record, and its id is that record's name. One that arrived as an
/// event or in a work order has an id that is worked out from that, and keeps it by becoming a record when it is changed.
/// </summary>
public sealed record BookedJob(Fleet Fleet, string Id, string System, Job Job)
{
    private const string Prefix = "job-";
    private const int Digits = 16;

    /// <summary>The name of the record that gives it, if any.</summary>
    public string? Record { get; init; }

    /// <summary>Of that record, or else of its event.</summary>
    public double Revision { get; init; }

    /// <summary>It changes whenever the job does.</summary>
    public string ETag =>
        $"\"{Digest.Of(System, Job.Subject.NameIn(Fleet), Job.From.Ticks, Job.Until.Ticks, Job.End, Revision)}\"";

    /// <summary>The record that a change is written to. A work order that holds nothing but this job keeps it.</summary>
    internal string Home => Record is not null && Id == IdOf(Fleet, Record) ? Record : Id;

    public static BookedJob New(Fleet fleet, string system, Job job) =>
        new(fleet, Prefix + RandomNumberGenerator.GetHexString(Digits, lowercase: true), system, job);

    public static bool IsId(string text) =>
        text.Length == Prefix.Length + Digits
        && text.StartsWith(Prefix, StringComparison.Ordinal)
        && text[Prefix.Length..].All(char.IsAsciiHexDigitLower);

    /// <summary>One that is known by its start: an event, or one of the several jobs of a record.</summary>
    public static BookedJob ByStart(Fleet fleet, string system, Job job, string? record = null) =>
        new(
            fleet,
            Prefix + Digest.Of(fleet.Name, system, job.Subject.NameIn(fleet), job.From.Ticks, job.Age, record),
            system,
            job
        )
        {
            Record = record,
            Revision = job.Revision,
        };

    /// <summary>The id of a record's only job.</summary>
    internal static string IdOf(Fleet fleet, string record) =>
        IsId(record) ? record : Prefix + Digest.Of(fleet.Name, record);

    /// <summary>For one that was sent again after the job of its id had been moved away.</summary>
    internal BookedJob Renamed() => this with { Id = Prefix + Digest.Of(Id, Revision) };
}
