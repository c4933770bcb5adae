using EsosStream.Engine.Fleets;
using EsosStream.Monitoring;
using EsosStream.Storage;

namespace EsosStream.Engine.Housekeeping;

/// <summary>A command's work on the database, for which an outage is a failure rather than a wait.</summary>
public static class OneOff
{
    public static async Task<T> RunAsync<T>(string connection, Func<Database, Task<T>> work)
    {
        await using var database = new Database(connection);
        try
        {
            return await work(database);
        }
        catch (FleetFileMismatchException mismatch)
        {
            throw new InputException(mismatch.Message, mismatch);
        }
        catch (Exception error) when (error is not FailureException && DatabaseError.CameFromDatabase(error))
        {
            throw new FailureException($"PostgreSQL: {DatabaseError.Of(error).Cause}", error);
        }
    }
}
