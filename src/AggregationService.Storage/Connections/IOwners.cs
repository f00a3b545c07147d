using AggregationService.Storage.Model;

namespace AggregationService.Storage.Connections;

/// <summary>The tables of one kind of owner: sessions, or panels.</summary>
/// <param name="OwnerTable">The table with one row for each.</param>
/// <param name="KeyColumn">The column by which the other tables name their owner.</param>
/// <param name="Tables">Those other tables.</param>
internal sealed record Holdings(string OwnerTable, string KeyColumn, string[] Tables);

/// <summary>
/// Creates and deletes a session or a panel with all its rows. Each is all or nothing, and holds up nobody else's
/// writes for long, however many rows there are. Both block, and run their own transactions.
/// </summary>
internal interface IOwners
{
    /// <summary>False if the id is taken.</summary>
    /// <param name="steps">Each writes about a megabyte of rows. Long work belongs between them, not within.</param>
    /// <param name="insertOwner">Comes last, and writes the owner's row. It returns false if there is one.</param>
    bool Create(StoreContext context, Holdings holdings, string id, IEnumerable<Action> steps, Func<bool> insertOwner);

    /// <summary>False if there is none.</summary>
    bool Delete(StoreContext context, Holdings holdings, string id);

    /// <summary>Removes the rows that a killed process left without an owner.</summary>
    void Sweep(StoreContext context);
}
