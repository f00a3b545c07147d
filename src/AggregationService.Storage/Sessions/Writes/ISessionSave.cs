using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using AggregationService.Storage.Postgres;
using AggregationService.Storage.Sessions.State;
using AggregationService.Storage.Sqlite;

namespace AggregationService.Storage.Sessions.Writes;

/// <summary>The SQL that saves sessions' writes, which is written by hand for each store.</summary>
internal interface ISessionSave
{
    /// <summary>About the bytes of rounds that one step of a long write saves.</summary>
    const long StepBytes = 1024 * 1024;

    /// <summary>How many shared commits may be under way at once.</summary>
    int Lanes { get; }

    static ISessionSave For(Database database) =>
        database is PostgresDatabase postgres ? new PostgresSave(postgres) : new SqliteSave((SqliteDatabase)database);

    /// <summary>Saves writes to different sessions in one commit. Those that answer false changed nothing.</summary>
    Task<bool[]> TogetherAsync(IReadOnlyList<SessionChanges> writes);

    /// <summary>
    /// Saves one write of any size, within <see cref="Database.Commit"/>. False if the version has moved on.
    /// </summary>
    bool Alone(StoreContext context, SessionChanges changes);

    /// <summary>
    /// Saves one write of any size and commits it, holding up other sessions' writes as little as it can.
    /// </summary>
    bool Commit(StoreContext context, SessionChanges changes);

    /// <summary>Adds rounds to the log and nothing else, within <see cref="Database.Commit"/>.</summary>
    void AddRounds(StoreContext context, string id, Round[] rounds);
}
