using System.Collections.Concurrent;
using System.Diagnostics;
using Npgsql;

namespace EsosStream.Storage;

/// <summary>
/// When statements may be prepared. Parsing and planning a small batch's statements takes longer than running them.
/// </summary>
internal sealed class PlanReuse
{
    /// <summary>A plan that was made for a small table must not outlive it: a load can fill one in seconds.</summary>
    private static readonly TimeSpan PlanLifetime = TimeSpan.FromSeconds(1);

    /// <summary>With longer lists, planning is a small share, and a wrong plan costs much.</summary>
    private const int LongestList = 500;

    /// <summary>Far more than a pool holds, so most are of connections that have closed.</summary>
    private const int MostRemembered = 1000;

    // By the server's process.
    private readonly ConcurrentDictionary<int, long> lastDiscard = [];
    private volatile bool behindPooler;

    /// <summary>False behind a pooler, which may run the next transaction where nothing is prepared.</summary>
    public bool IsPossible => !behindPooler;

    public static bool Suits(NpgsqlBatchCommand command) =>
        command.Parameters.All(parameter => parameter.Value is not Array { Length: > LongestList });

    /// <summary>A pooler hands out a process id of its own making.</summary>
    public void Inspect(NpgsqlConnection opened)
    {
        using NpgsqlCommand command = AskProcess(opened);
        behindPooler |= (int)command.ExecuteScalar()! != opened.ProcessID;
    }

    /// <inheritdoc cref="Inspect"/>
    public async Task InspectAsync(NpgsqlConnection opened)
    {
        await using NpgsqlCommand command = AskProcess(opened);
        behindPooler |= (int)(await command.ExecuteScalarAsync())! != opened.ProcessID;
    }

    /// <summary>Whether the connection's plans are to be discarded now.</summary>
    public bool HaveExpired(NpgsqlConnection connection)
    {
        if (
            lastDiscard.TryGetValue(connection.ProcessID, out long last)
            && Stopwatch.GetElapsedTime(last) < PlanLifetime
        )
        {
            return false;
        }

        if (lastDiscard.Count > MostRemembered)
        {
            lastDiscard.Clear();
        }

        lastDiscard[connection.ProcessID] = Stopwatch.GetTimestamp();
        return true;
    }

    private static NpgsqlCommand AskProcess(NpgsqlConnection connection) => new("SELECT pg_backend_pid()", connection);
}
