"""The kernel's structures as Python objects. No other module names a C variable, type or field.

Everything is found from global variables and the trap frame, since the release build has optimised
most locals out.
"""

from __future__ import annotations

from collections.abc import Iterator

import gdb

from pl.values import (NONE, address_of, elements, enum_name, is_linked, label, offset, optional,
                       register, store, struct, struct_at, text_of, variable, word)

# Macros, which the release build's debug information lacks.
PAGE_SIZE = 4096
KERNEL_BASE = 0xC0000000  # boot/layout.h
KERNEL_STACKS = 0xFF800000
KERNEL_STACK_STEP = 5 * PAGE_SIZE
REPLAY_ARENA = 0x10000000  # lib/abi.h
PRESENT, WRITABLE, USER, ACCESSED, DIRTY, HUGE = 0x1, 0x2, 0x4, 0x20, 0x40, 0x80  # mm/pte.h
TABLE_ENTRIES = 1024
PAGE_FAULT, SYSTEM_CALL, TRAP_STUBS = 14, 0x80, 48  # kernel/cpu/
KERNEL_CODE, KERNEL_DATA = 0x08, 0x10

START = "kernel_main"
HANDLER = "fault_handle"
BAD_ACCESS = "explain_bad_access"
POWER_OFF = "power_off"
PANICS = ("panic", "panic_at")
STOP = "stop_here[0]"
SOURCES = ("zero", "file", "swap", "copy")  # enum page_source
TRAP_REACHED = "debug_trap_reached"


def stack() -> Iterator[gdb.Frame]:
    """The kernel's frames, from the innermost to the trap."""
    frame: gdb.Frame | None = gdb.newest_frame()
    while frame and frame.type() != gdb.SIGTRAMP_FRAME and frame.pc() >= KERNEL_BASE:
        yield frame
        frame = None if frame.name() == START else frame.older()


class Mapping:
    def __init__(self, address: int) -> None:
        value = struct_at("mapping", address)
        self.address, self.next = int(value["address"]), int(value["next"])
        self.pid, self.pte = int(value["space"]["pid"]), int(value["pte"].dereference())


class Page:
    def __init__(self, address: int) -> None:
        value = struct_at("page", address)
        self.address, self.slot = address, optional(value["slot"])
        self._frame = int(value["frame"])
        self.kind = text_of(variable("region_kind_names")[int(value["kind"])])
        self.file = text_of(value["file"]["name"]) if value["file"] else None
        self.mappings: list[Mapping] = []
        following = int(value["mappings"])
        while following:
            self.mappings.append(Mapping(following))
            following = self.mappings[-1].next
        present = [mapping.pte for mapping in self.mappings if mapping.pte & PRESENT]
        self.referenced = bool(value["referenced"]) or any(pte & ACCESSED for pte in present)
        self.dirty = bool(value["dirty"]) or any(pte & DIRTY for pte in present)
        self.states = [words for field, words in (
            ("holds", "held"), ("in_transit", "in transit"), ("writing", "being cleaned"),
            ("prepaged", "prepaged")) if value[field] and self._frame]

    @property
    def frame(self) -> Frame | None:
        return Frame(self._frame) if self._frame else None


class Frame:
    def __init__(self, address: int) -> None:
        value = struct_at("frame", address)
        self.number = optional(value["number"])  # None for a locked frame
        self.physical = int(value["memory"]) - KERNEL_BASE
        self._page = int(value["page"])
        self.on_standby = (self.number is not None and
                           int(value["link"]["next"]) != address + offset("frame", "link"))

    @property
    def page(self) -> Page | None:
        return Page(self._page) if self._page else None


def page_behind(pte: int) -> Page | None:
    if pte & PRESENT:
        pte = int(variable("page_by_physical_frame")[pte // PAGE_SIZE])
    return Page(pte) if pte else None


def pages_with_slots() -> Iterator[tuple[int, int]]:
    """Each slot in use, and the address of its page."""
    field = offset("page", "slot")
    for page in elements(variable("all_pages"), "page"):
        if (slot := word(page + field)) != NONE:
            yield slot, page


def swap_slots() -> tuple[int, int]:
    """Those in use, and all."""
    slots = variable("swap_slots")
    return int(slots["size"]) - int(slots["free"]), int(slots["size"])


class Region:
    def __init__(self, address: int) -> None:
        value = struct_at("region", address)
        self.start, self.end = int(value["start"]), int(value["end"])
        self.kind = enum_name(value["kind"])
        self.protection = "".join(letter if int(value["protection"]) >> bit & 1 else "-"
                                  for bit, letter in enumerate("rwx"))
        self.file = text_of(value["file"]["name"]) if value["file"] else ""
        self.has_own_handler = bool(value["ops"])
        self.traits = [words for field, words in (
            ("shared", "shared"), ("locked", "locked"), ("ops", "own handler")) if value[field]]


class Process:
    def __init__(self, address: int) -> None:
        value = struct_at("process", address)
        self._space, thread = value["space"], value["thread"]
        self.pid, self.name = int(self._space["pid"]), text_of(self._space["name"])
        self.program = value["program"]["name"].string("utf-8", "replace") if value["program"] \
            else None
        self.is_current = int(thread.address) == int(variable("current_thread"))
        self.directory = int(thread["directory"]["value"])
        self.state = ("zombie" if value["zombie"] else "stopped" if value["stopped"] else
                      "suspended" if self._space["demand"]["suspended"] else
                      enum_name(thread["state"]))
        self.resident, self.mapped = int(self._space["resident"]), int(self._space["mapped"])
        self.faults, self.evictions = (int(self._space["counts"][name])
                                       for name in ("faults", "evictions"))
        self.policy = int(self._space["policy"])
        self.trap = Trap(int(thread["stack"]))

    def regions(self) -> list[Region]:
        return [] if self.state == "zombie" else [
            Region(address) for address in elements(self._space["regions"], "region")]

    def region_at(self, address: int) -> Region | None:
        return next((one for one in self.regions() if one.start <= address < one.end), None)


def space_name(address: int) -> str:
    value = struct_at("space", address)
    return f"{text_of(value['name'])}, pid {int(value['pid'])}"


def processes() -> list[Process]:
    return [Process(address) for address in elements(variable("processes"), "process")]


def current_process() -> Process | None:
    wanted = int(variable("current_thread")) - offset("process", "thread")
    return Process(wanted) if wanted in elements(variable("processes"), "process") else None


class Trap:
    """What a process's last trap from ring 3 saved, at the top of its kernel stack."""

    def __init__(self, stack_index: int) -> None:
        top = KERNEL_STACKS + (stack_index + 1) * KERNEL_STACK_STEP
        value = struct_at("trap_frame", top - struct("trap_frame").sizeof)
        self.vector, self.error, self.eip = (int(value[name])
                                             for name in ("vector", "error", "eip"))


def trap_frame_offsets() -> dict[str, int]:
    return {field.name: field.bitpos // 8 for field in struct("trap_frame").fields()}


def trap_stubs() -> list[int]:
    table = label("trap_stubs")
    return [*(word(table + 4 * vector) for vector in range(TRAP_STUBS)),
            word(label("syscall_stub"))]


class Fault:
    def __init__(self, address: int) -> None:
        value = struct_at("fault", address)
        self.address, self.write = int(value["address"]), bool(value["write"])
        # QEMU runs the XCHG of a replay's write as a read and a write, and the read faults.
        if (position := replay_position()) and position[0] and self.address >= REPLAY_ARENA:
            self.write |= bool(int(variable("replay")["references"][position[0] - 1]) & 1)
        self.pid = int(value["space"]["pid"])
        self.number = int(value["number"])  # 0 until it is counted; only then does `source` hold
        self.source = dict(enumerate(SOURCES)).get(int(value["source"]), "zero")
        self._eviction = value["eviction"]

    def reason_for(self, victim: int) -> str:
        """Why the page at that address was chosen. A policy says so only if someone is watching."""
        settings = variable("settings")
        chosen = int(self._eviction["address"]) == victim
        known = chosen and (settings["trace"] or settings["steps"])
        return text_of(self._eviction["reason"]) if known else ""

    @property
    def victim(self) -> tuple[int, int] | None:
        """The pid and address of the page that it has evicted."""
        if not (self.number and self._eviction["happened"]):
            return None
        return int(self._eviction["pid"]), int(self._eviction["address"])


def stopped_for_eviction() -> bool:
    return bool(variable("debug_stop")["victim"])


def matched_fault() -> Fault:
    return Fault(int(variable("debug_stop")["fault"]))


def matched_victim() -> Page:
    return Page(int(variable("debug_stop")["victim"]))


def _fault_variable(frames: list[gdb.Frame]) -> int:
    """The address of the struct fault on this stack, or 0."""
    for frame in frames:
        try:
            value = frame.read_var("fault")
            pointer = value if value.type.code == gdb.TYPE_CODE_PTR else value.address
            if pointer is not None and pointer.type.target().tag == "fault":
                return int(pointer)
        except (ValueError, RuntimeError):  # there is none, or it is optimised out
            continue
    matched = int(variable("debug_stop")["fault"])
    return matched if 0 < matched - register("esp") < KERNEL_STACK_STEP - PAGE_SIZE else 0


def handled_address() -> int:
    """The handler's argument, if this stop is in the handler itself; else CR2."""
    try:
        if gdb.newest_frame().name() == HANDLER:
            return int(gdb.newest_frame().read_var("address"))
    except (ValueError, RuntimeError):  # it is optimised out
        pass
    return register("cr2")


def current_fault() -> Fault | None:
    frames = list(stack())
    address = _fault_variable(frames)
    # Until the handler has filled it in, the struct holds whatever was on the stack.
    filled_in = address and (HANDLER in (frame.name() for frame in frames[1:]) or
                             word(address + offset("fault", "address")) == handled_address())
    return Fault(address) if filled_in else None


def unset_fields(address: int) -> set[str]:
    """Those of a struct fault that the handler has not come to. They hold what the stack held."""
    value, running = struct_at("fault", address), current_fault()
    everything = {field.name for field in value.type.fields()}
    if not is_linked(int(value["space"]), "space") or (
            not running and address == _fault_variable(list(stack()))):
        return everything
    unset = set() if value["number"] else {"number", "cold", "source", "eviction"}
    wanted = int(value["address"])
    region = Region(int(value["region"])) if is_linked(int(value["region"]), "region") else None
    if not region or not region.start <= wanted < region.end:
        return unset | {"region", "pte", "page"}
    pde = int(value["space"]["directory"][wanted // PAGE_SIZE // TABLE_ENTRIES])
    pte = KERNEL_BASE + pde - pde % PAGE_SIZE + wanted // PAGE_SIZE % TABLE_ENTRIES * 4
    if int(value["pte"]) != pte:
        return unset | {"pte", "page"}
    page = page_behind(word(pte))
    return unset if page and page.address == int(value["page"]) else unset | {"page"}


def current_trap() -> tuple[int, int]:
    """The current thread's stack and the number of its latest trap: the same in every run."""
    stack_index = int(variable("current_thread")["stack"])
    return stack_index, int(variable("debug_traps")[stack_index]["seen"])


def want_trap(stack_index: int, number: int) -> None:
    store(variable("debug_traps")[stack_index]["wanted"], number)


def faults_so_far() -> int:
    return int(variable("stats")["counts"]["faults"])


def replay_position() -> tuple[int, int] | None:
    """The reference being made, from 1, and how many there are."""
    replay = variable("replay")
    return (int(replay["now"]), int(replay["count"])) if replay["space"] else None


class Pool:
    def __init__(self) -> None:
        value = variable("pool")
        self.size, self.policy = int(value["size"]), int(value["policy"])
        self.free = int(value["taken"]["free"]) + int(variable("standby")["count"])
        self.local, self.tracking = bool(value["local"]), bool(value["tracking"])
        self._frames = value["frames"]

    def has(self, address: int) -> bool:
        """Whether one of its struct frames is there."""
        number, rest = divmod(address - int(self._frames), struct("frame").sizeof)
        return 0 <= number < self.size and not rest

    def frame(self, number: int) -> Frame:
        return Frame(int(self._frames + number))


class Policy:
    """One instance."""

    def __init__(self, address: int) -> None:
        self.address, self._value = address, struct_at("policy", address)
        kind = self._value["type"]
        self.name, self.summary, self.legend = (text_of(kind[field]) if kind[field] else ""
                                                for field in ("name", "summary", "legend"))
        self.resident, self.capacity = (int(self._value[field])
                                        for field in ("resident_count", "capacity"))
        self.victim_function = int(kind["victim"])
        self._state_size = int(kind["state_size"])

    def state(self) -> str | None:
        """A C expression for its state: the struct of that size in the policy's own file."""
        symtab = gdb.find_pc_line(self.victim_function).symtab
        if not symtab:
            return None
        fitting = [symbol for symbol in symtab.static_block()
                   if symbol.addr_class == gdb.SYMBOL_LOC_TYPEDEF
                   and symbol.type.code == gdb.TYPE_CODE_STRUCT
                   and symbol.type.sizeof == self._state_size
                   and "mm/policy/" in symbol.symtab.filename
                   and not symbol.symtab.filename.endswith("/policy.h")]
        if len(fitting) != 1:
            return None
        return f"*({fitting[0].type} *){int(self._value['state']):#x}"

    def prepare_description(self, first_frame: int) -> int:
        """Gives the function that will fill the description in."""
        request = variable("debug_description")
        store(request["policy"], self.address)
        store(request["first_frame"], first_frame)
        return address_of("debug_describe")


class Description:
    """What a policy has said of itself, and of some frames from the first that it was asked for."""

    def __init__(self) -> None:
        value = variable("debug_description")
        value.fetch_lazy()
        self.hand, self.state = optional(value["hand"]), text_of(value["state"])
        self.notes = [text_of(value["notes"][i]) for i in range(value["notes"].type.range()[1] + 1)]


def kind_of_fault(source: str, write: bool) -> int:
    return 2 * SOURCES.index(source) + write


def start_listening() -> None:
    """Has the core announce its moments, at which victims are noted and conditions matched."""
    store(variable("listening"), True)


def want_number(number: int, has_patterns: bool) -> None:
    store(variable("listen_from_fault"), number)
    store(variable("debug_wanted")["has_patterns"], has_patterns)
    store(variable("debug_wanted")["skip"], 0)
    if has_patterns:
        start_listening()


def want(eviction: bool, address: tuple[int, int], pid: tuple[int, int], kinds: set[int]) -> None:
    """Sets a struct debug_pattern. The address and the pid each come with their mask."""
    pattern = variable("debug_wanted")["eviction" if eviction else "fault"]
    for field, number in zip(("address", "address_mask", "pid", "pid_mask"), (*address, *pid)):
        store(pattern[field], number)
    for kind in range(2 * len(SOURCES)):
        store(pattern["kinds"][kind], kind in kinds)


def layout() -> dict[str, int]:
    """What scripts/pagelab/debug/bridge.py and debug/memory.py need to know."""
    fields = {
        "list": "next", "thread": "directory", "frame": "memory",
        "page": "frame slot in_transit dirty", "file": "data size pages page_capacity",
        "region": "link start end file file_shift zeros_from ops",
    }
    return {
        **{f"{structure}.{field}": offset(structure, field)
           for structure, names in fields.items() for field in names.split()},
        "thread to regions": (offset("process", "space") + offset("space", "regions")
                              - offset("process", "thread")),
        "swap memory": (int(variable("swap_device")) - offset("ramdisk", "device")
                        + offset("ramdisk", "memory")),
        "KERNEL_BASE": KERNEL_BASE, "kernel_directory": label("kernel_directory") - KERNEL_BASE,
        "current_thread": address_of("current_thread"),
        "KERNEL_CODE": KERNEL_CODE, "KERNEL_DATA": KERNEL_DATA,
        "stack for traps": int(variable("main_task")["esp0"].address),
        "trap frame size": struct("trap_frame").sizeof,
        "trap_stubs": label("trap_stubs"), "trap_entry": label("trap_entry"),
    }
